#pragma once

#include "methods/ensemble.hpp"
#include "methods/lower_states.hpp"
#include "methods/playoff.hpp"
#include "optimization/network_optimizer.hpp"

namespace driftwalk {

/// The search for the network's weights, from the optimum of the rest of the trial function. Each
/// step moves the first chains a little, and takes a sample of each.
class NetworkSearch {
 public:
  /// The ensemble's trial function is the start, with the weights of a warm one.
  NetworkSearch(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan,
                LowerStates* lower);

  /// Goes on from wherever the state is, and leaves the ensemble at the result. `plain` has no
  /// network, and `found` is the step of its search that stands for it.
  void run(const TrialFunction& plain, const Iteration& found);

  const NetworkOptimizer& optimizer() const { return optimizer_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("warmup", warmup_);
    visit("optimizer", optimizer_);
    visit("playoff", playoff_);
  }

 private:
  void take_steps(int sweeps_apart);
  void draw(Batch& batch, int sweeps);
  bool has_clearly_gained(const Iteration& found) const;

  Ensemble& ensemble_;
  LowerStates* lower_;  // may be null
  TrialFunction start_;
  std::uint64_t groups_;  // that take part, over all ranks
  int draws_;             // from each of their chains, for one step
  Warmup warmup_;
  NetworkOptimizer optimizer_;
  Playoff playoff_;
};

}  // namespace driftwalk
