#pragma once

#include <memory>

#include "hamiltonian/registry.hpp"
#include "wavefunction/wavefunction.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The local energy at one configuration, and what is measured along with it.
template <class Real>
struct LocalValues {
  Real energy;
  Real kinetic;
  Real external;
  Real interaction;
  Real virial;
  Real radius_square;  ///< mean over the particles
  Real pair_distance;  ///< mean over the pairs
};

/// The local energy in a space that is not open.
template <class Point>
class OtherEnergy {
 public:
  virtual ~OtherEnergy() = default;
  virtual LocalValues<typename Point::Real> measure(const Positions<Point>& x,
                                                    const Derivatives<Point>& psi) = 0;
  /// The images of the positions that are shown and stored. They last until the next call.
  virtual const Positions<Point>& placed(const Positions<Point>& x) = 0;
};

/// box_kernels.cpp has these, for one group of chains.
template <class Point>
std::unique_ptr<OtherEnergy<Point>> make_box_energy(const Model& model);

template <class Point>
Factors<Point> make_box_factors(const Model& model, const TrialFunction& trial,
                                bool with_determinants);

template <class Point>
class Hamiltonian {
 public:
  using Real = typename Point::Real;

  explicit Hamiltonian(const Model& model)
      : per_particle_(1.0 / model.particles),
        per_pair_(model.particles > 1 ? 2 * per_particle_ / (model.particles - 1) : 0) {
    take(Confinements(), Interactions(), model);
    if constexpr (Real::kLanes == kGroupSize) {
      if (model.is_periodic()) box_ = make_box_energy<Point>(model);
    }
  }

  template <class Psi>
  DRIFTWALK_INLINE LocalValues<Real> measure(Psi& psi) const {
    const Derivatives<Point>& derivatives = psi.derivatives();
    if (box_) [[unlikely]]
      return box_->measure(psi.positions(), derivatives);
    const auto external = external_->at(psi.positions());
    const auto interaction = interaction_->at(psi.positions(), derivatives);
    Real kinetic = -0.5 * derivatives.laplacian;
    // The δ that the cusp gives the kinetic energy cancels that of a contact.
    if (is_contact_) [[unlikely]]
      kinetic -= interaction.energy;
    Real squares = 0;
    for (const Point& x : psi.positions()) squares += square(x);
    return {kinetic + external.energy + interaction.energy,
            kinetic,
            external.energy,
            interaction.energy,
            external.virial + interaction.virial,
            squares * per_particle_,
            derivatives.moments.distance * per_pair_};
  }

  bool is_contact() const { return is_contact_; }

  const Positions<Point>& placed(const Positions<Point>& x) const {
    return box_ ? box_->placed(x) : x;
  }

 private:
  struct External {
    virtual ~External() = default;
    virtual PotentialTerms<Real> at(const Positions<Point>& x) = 0;
  };

  template <class Entry>
  struct ExternalOf final : External {
    explicit ExternalOf(const Model& model)
        : entry(model), zeeman(has_gauge(model) ? model.field_energy() : 0) {}
    PotentialTerms<Real> at(const Positions<Point>& x) override {
      const PotentialTerms<Real> terms = entry.potential(x);
      return {terms.energy + zeeman, terms.virial};
    }

    Entry entry;
    double zeeman;  // where the entry knows nothing of the field
  };

  struct Mutual {
    virtual ~Mutual() = default;
    virtual PotentialTerms<Real> at(const Positions<Point>& x, const Derivatives<Point>& psi) = 0;
  };

  template <class Entry>
  struct MutualOf final : Mutual {
    explicit MutualOf(const Model& model) : entry(model) {}
    PotentialTerms<Real> at(const Positions<Point>& x, const Derivatives<Point>& psi) override {
      return interaction_of(entry, x, psi);
    }

    Entry entry;
  };

  /// Only closed forms run in packs of several groups.
  template <class Entry>
  void take_external(const Model& model) {
    if constexpr (Real::kLanes == kGroupSize || HasScaledOrbitals<Entry>) {
      if (model.confinement == Entry::kName) external_.reset(new ExternalOf<Entry>(model));
    }
  }

  template <class Entry>
  void take_interaction(const Model& model) {
    if (model.interaction != Entry::kName) return;
    interaction_.reset(new MutualOf<Entry>(model));
    is_contact_ = Entry::kIsContact;
  }

  template <class... Systems, class... Forces>
  void take(Registry<Systems...> /*confinements*/, Registry<Forces...> /*interactions*/,
            const Model& model) {
    (take_external<Systems>(model), ...);
    (take_interaction<Forces>(model), ...);
  }

  std::unique_ptr<External> external_;
  std::unique_ptr<Mutual> interaction_;
  std::unique_ptr<OtherEnergy<Point>> box_;  // in place of both
  bool is_contact_ = false;
  double per_particle_;
  double per_pair_;
};

template <class Point, class Entry, class Subject>
void add_if_named(const std::string& name, const Subject& subject, const TrialFunction& trial,
                  Factors<Point>& to) {
  if constexpr (requires { Entry::template add_factors<Point>(subject, trial, to); }) {
    if (name == Entry::kName) Entry::template add_factors<Point>(subject, trial, to);
  }
}

template <class Point, class... Entry, class Subject>
void add_registered(Registry<Entry...> /*registry*/, const std::string& name,
                    const Subject& subject, const TrialFunction& trial, Factors<Point>& to) {
  (add_if_named<Point, Entry>(name, subject, trial, to), ...);
}

/// The scaled orbitals, if the trial function has them, then the Jastrow factor. One without a
/// closed form has its determinants elsewhere, and takes only their envelope: the lowest orbital,
/// for every particle.
template <class Point>
Factors<Point> make_factors(const Model& model, const TrialFunction& trial) {
  Factors<Point> factors;
  System filling = model;
  if (!trial.has_closed_form()) filling.statistics = Statistics::bosons;
  if (trial.has_scaled_orbitals())
    add_registered<Point>(Confinements(), model.confinement, filling, trial, factors);
  add_registered<Point>(Jastrows(), trial.jastrow, model, trial, factors);
  return factors;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
