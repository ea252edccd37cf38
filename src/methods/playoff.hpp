#pragma once

#include <optional>
#include <vector>

#include "methods/vmc.hpp"
#include "optimization/plan.hpp"

namespace driftwalk {

/// For a fresh look at what a search has found.
VmcPlan measuring_plan(const Ensemble& ensemble, const SamplingPlan& sampling,
                       const OptimizerPlan& plan);

/// A search may end above where it has been. Its history cannot settle that, since those samples
/// chose the steps, and were weighted. So the finalists are measured again.
class Playoff {
 public:
  Playoff(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan);

  /// Returns the step that wins: the last good one, unless an earlier one looks clearly better and
  /// proves so. `start` has the form of their trial function. It goes on from wherever the state
  /// is.
  std::size_t run(const TrialFunction& start, const std::vector<Iteration>& history);
  /// The same for these, all of which it measures.
  std::size_t run(const std::vector<TrialFunction>& finalists);

  template <class Visit>
  void fields(Visit& visit) {
    visit("bounds", bounds_);
    visit("is_measuring", is_measuring_);
    if (is_measuring_) visit("vmc", vmc());
  }

 private:
  Vmc& vmc();

  Ensemble& ensemble_;
  VmcPlan plan_;
  std::vector<double> bounds_;  // of the finalists so far: the energy plus two errors
  bool is_measuring_ = false;
  std::optional<Vmc> vmc_;
};

}  // namespace driftwalk
