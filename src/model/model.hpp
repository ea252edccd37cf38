#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"
#include "orbitals/states/dot_state.hpp"
#include "system/catalogue.hpp"

namespace driftwalk {

/// A system that is valid, with all that follows from it: its scales, wells, orbitals and state.
/// It never changes. What is costly is worked out at the first call, which may take seconds and
/// throws InputError if the system has no such thing.
///
/// The solvers see only the System, so none of them can come back here.
class Model final : public System, public std::enable_shared_from_this<Model> {
 public:
  /// Throws InputError, naming the setting at fault.
  static ModelPtr of(const System& system, const Catalogue& catalogue);
  /// That of a related system. It shares what an occupation does not change.
  ModelPtr changed_to(const System& system) const;

  const Catalogue& catalogue() const { return catalogue_; }
  const Confinement& kind() const { return kind_; }
  const Interaction& interaction_kind() const { return interaction_kind_; }
  const PairForce& force() const { return force_; }
  bool interacts() const { return force_.acts && particles > 1; }
  const std::vector<Nucleus>& nuclei() const { return nuclei_; }
  bool has_nuclei() const { return !nuclei_.empty(); }

  /// As those of System, which make a model each time.
  double energy_scale() const { return derived(kind_.scales).energy; }
  double length_scale() const;
  double relaxation_time() const { return derived(kind_.scales).relaxation_time; }
  double shortest_time() const { return derived(kind_.scales).shortest_time; }

  const Cloud& cloud() const { return derived(kind_.cloud); }
  const Tuning& tuning() const { return derived(kind_.tuning); }
  const MeanField& mean_field() const { return derived(solve_mean_field); }
  /// Of a system that has_configurations().
  const Configurations& configurations() const { return mean_field().configurations; }
  Gauge gauge() const { return has_gauge(*this) ? configurations().gauge : Gauge(); }
  /// Of a round dot with an angular momentum, without its vortices.
  const DotState& dot_state() const;
  /// In order of x, then y, then z. A trap or an atom has one, at the origin.
  std::vector<WellSite> wells() const;
  /// In a finite well, the least energy of a particle far away.
  std::optional<double> escape() const;

  /// What `work` gives for this model. It is kept, and lives as long as the model.
  template <class Result>
  const Result& derived(Result (*work)(const Model&)) const {
    const auto key = reinterpret_cast<void (*)()>(work);
    std::unique_lock lock(mutex_);
    if (!derived_.contains(key)) {
      lock.unlock();  // the work may ask for more, and may be interrupted
      const auto result = std::make_shared<const Result>(work(*this));
      lock.lock();
      derived_.emplace(key, result);
    }
    return *static_cast<const Result*>(derived_[key].get());
  }

 private:
  Model(const System& system, const Catalogue& catalogue, ModelPtr relative);
  static ModelPtr made(const System& system, const Catalogue& catalogue, ModelPtr relative);
  static std::shared_ptr<const Surveyed> survey_of(const Model& model);
  static MeanField solve_mean_field(const Model& model);

  const Catalogue& catalogue_;
  const Confinement& kind_;
  const Interaction& interaction_kind_;
  ModelPtr relative_;  // one whose survey of the potential serves; may be null
  std::vector<Nucleus> nuclei_;
  PairForce force_;
  mutable std::mutex mutex_;
  mutable std::map<void (*)(), std::shared_ptr<const void>> derived_;
};

/// Whether its orbitals are. In a box that depends on how they fill their shells.
bool is_complex(const Model& model);

/// The last few models of one command, which reads the same system several times over.
class Models {
 public:
  explicit Models(const Catalogue& catalogue) : catalogue_(catalogue) {}

  ModelPtr of(const System& system);

 private:
  const Catalogue& catalogue_;
  std::deque<ModelPtr> recent_;
};

}  // namespace driftwalk
