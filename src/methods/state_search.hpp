#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/search.hpp"
#include "methods/vmc.hpp"
#include "model/candidates.hpp"
#include "trial/trial_form.hpp"

namespace driftwalk {

/// A candidate for the ground state, and how far it has been followed.
struct TriedState {
  int spin = 0;
  int angular_momentum = 0;  ///< if the candidates have one
  std::vector<int> occupation{};
  int phase = 0;         ///< of a periodic box: 1 for liquid, 2 for crystal, 0 if none is named
  bool is_best = false;  ///< whether the rest belongs to a trial function with further parts
  std::vector<double> parameters{};
  Estimate energy{};
  double variance = 0;
  std::uint64_t samples = 0;  ///< 0 until it is measured

  template <class Visit>
  void fields(Visit& visit) {
    visit("spin", spin);
    visit("angular_momentum", angular_momentum);
    visit.added("occupation", occupation);
    visit.added("phase", phase);
    visit("is_best", is_best);
    visit("parameters", parameters);
    visit("energy", energy);
    visit("variance", variance);
    visit("samples", samples);
  }
};

/// The search for the lowest of some states, or sharings of wells (docs/states.md). Each plausible
/// one gets the simple trial function, those that may still be the lowest get the one that is
/// wanted, and those that are then too close for their errors get more samples. It hands the
/// ensemble from one to the next.
class StateSearch {
 public:
  /// If it `must_decide` and the simple trial function is wanted, the best one settles close cases.
  StateSearch(Ensemble& ensemble, std::vector<ModelPtr> candidates, TrialForm wanted,
              bool must_decide);

  /// Goes on from wherever the state is.
  void run();
  bool finished() const { return activity_ == kFinished; }

  /// Those that are measured, from the lowest up.
  std::vector<TriedState> ranking() const;
  const Model& model_of(const TriedState& state) const;
  /// The trial function that is wanted, with the parameters found so far.
  TrialFunction wanted_trial(const TriedState& state) const;

  /// Whether the state may lie below the lowest, for all that their energies tell.
  bool rivals(const TriedState& state, const TriedState& lowest) const;
  /// Nothing if the lowest has no rival.
  std::optional<std::string> warning() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("tried", tried_);
    visit("active", active_);
    visit("activity", activity_);
    adopt_strays();
    if (!search_ && !vmc_) take_up();
    if (search_) visit("search", *search_);
    if (vmc_) visit("vmc", *vmc_);
  }

 private:
  enum : int { kIdle, kSearching, kMeasuring, kFinished };

  /// That with further parts, or the simple one, with its default parameters.
  TrialFunction start_of(const Model& model, bool best) const;
  /// With the parameters found so far.
  TrialFunction trial_of(const TriedState& state, bool best) const;
  System system_of(const TriedState& state) const;
  /// Null if the state has no model yet.
  const Model* find(const TriedState& state) const;
  void adopt_strays();
  bool is_worth_trying(const Model& candidate) const;
  double bias_unit(const TriedState& state) const;
  /// Picks the next activity.
  void plan();
  /// Makes the objects that it needs.
  void take_up();

  Ensemble& ensemble_;
  ModelPtr model_;
  std::vector<ModelPtr> candidates_;
  std::vector<ModelPtr> strays_;  // states of an older checkpoint that are no candidates now
  TrialForm wanted_;
  bool must_decide_;
  std::vector<TriedState> tried_;
  std::uint64_t active_ = 0;  // in tried_
  int activity_ = kIdle;
  std::optional<Search> search_;
  std::optional<Vmc> vmc_;
};

/// As in "L = 1, S = 3/2", or "S = 0, wells 2,0". Bosons have no spin.
std::string state_label(std::optional<int> angular_momentum, std::optional<int> spin,
                        const std::vector<int>& occupation, const std::string& phase);

/// Empty unless the system names one.
std::string phase_of(const System& system);

}  // namespace driftwalk
