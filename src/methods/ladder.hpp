#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "methods/lower_states.hpp"
#include "methods/search.hpp"

namespace driftwalk {

/// A state that a Ladder has found, measured on fresh samples.
struct Rung {
  int level = 0;  ///< of the configurations, from which its search began
  std::vector<double> parameters;
  std::vector<float> weights;
  Estimate energy;
  double variance = 0;
  std::uint64_t samples = 0;
  std::vector<Estimate> overlaps;  ///< |⟨Ψ_j|Ψ⟩| of normalised states, for the rungs before it
  std::vector<Iteration> history;  ///< of its search, as are the rest
  std::size_t network_rounds = 0;
  std::string advice;  ///< empty if it converged
  std::vector<Visits> visits;

  template <class Visit>
  void fields(Visit& visit) {
    visit("level", level);
    visit("parameters", parameters);
    visit("weights", weights);
    visit("energy", energy);
    visit("variance", variance);
    visit("samples", samples);
    visit("overlaps", overlaps);
    visit("history", history);
    visit("network_rounds", network_rounds);
    visit("advice", advice);
    visit.per_group("visits", visits);
  }
};

/// The search for the system's own state. Where the configurations have several levels, it finds
/// them one after another, each off those before it (docs/excited-states.md). Otherwise it is one
/// Search.
class Ladder {
 public:
  Ladder(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan);

  /// Goes on from wherever the state is, and leaves the ensemble at the result. Throws
  /// std::runtime_error if a state has collapsed onto a lower one.
  void run();

  /// Whether no other state's search is still to come.
  bool has_trial() const { return levels_ == 1 || finished(); }

  /// These are of the search for the system's own state, or so far of the latest.
  bool converged() const;
  std::optional<std::string> advice() const;
  std::vector<Iteration> history() const;
  std::size_t network_rounds() const;
  const TrialFunction& start() const { return start_; }

  /// In the order in which they were found.
  const std::vector<Rung>& rungs() const { return rungs_; }
  /// Their indices, by energy.
  std::vector<std::size_t> order() const;
  Estimate overlap(std::size_t one, std::size_t other) const;
  /// Of the overlaps that remain, for a result with this error.
  std::vector<std::string> warnings(double error) const;

  template <class Visit>
  void fields(Visit& visit) {
    if (levels_ == 1) return search().fields(visit);
    visit("rungs", rungs_);
    visit("stage", stage_);
    if (finished()) return;
    visit("search", search());
    if (stage_ != kSearching) visit("vmc", vmc());
    if (stage_ == kComparing) visit.per_group("comparison", comparison_);
  }

 private:
  static constexpr int kSearching = 0, kMeasuring = 1, kComparing = 2;

  struct Comparison {
    Visits visits;
    std::vector<Lanes> sums;  // of Re r, Im r and |r|, for each lower state

    template <class Visit>
    void fields(Visit& visit) {
      visit("visits", visits);
      visit("sums", sums);
    }
  };

  bool finished() const { return std::ssize(rungs_) == levels_; }
  const Rung* result() const;
  TrialFunction trial_of(const Rung& rung) const;
  Search& search();
  Vmc& vmc();
  void climb();
  std::vector<Estimate> compare(const Move& move);
  void require_distinct_states() const;

  Ensemble& ensemble_;
  SamplingPlan sampling_;
  OptimizerPlan plan_;
  TrialFunction first_;  // the ensemble's at the start
  TrialFunction start_;  // that without any network
  int levels_;
  std::vector<Rung> rungs_;
  int stage_ = kSearching;
  LowerStates lower_;
  std::unique_ptr<Search> search_;
  std::optional<Vmc> vmc_;
  std::vector<Comparison> comparison_;
};

}  // namespace driftwalk
