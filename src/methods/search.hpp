#pragma once

#include <optional>
#include <vector>

#include "methods/ensemble.hpp"
#include "optimization/optimizer.hpp"

namespace driftwalk {

/// Samples the objective's derivatives for `sweeps`, going on from ensemble.done() and `sums`.
Landscape measure_landscape(Ensemble& ensemble, const Leg& leg, Objective objective,
                            std::vector<GradientSums>& sums);

/// The search for the best parameters: at each set that the optimiser asks for, the chains warm up
/// again and measure the derivatives.
class Search {
 public:
  Search(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan);

  /// Goes on from wherever the state is, and leaves the ensemble at the result.
  void run();

  const Optimizer& optimizer() const { return optimizer_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("optimizer", optimizer_);
    visit("warmup", warmup_);
    visit.per_group("sums", sums_);
  }

 private:
  Warmup new_warmup(std::optional<double> first_step) const;

  Ensemble& ensemble_;
  SamplingPlan sampling_;
  Objective objective_;
  Optimizer optimizer_;
  Warmup warmup_;
  std::vector<GradientSums> sums_;
};

}  // namespace driftwalk
