#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/ensemble.hpp"
#include "methods/network_search.hpp"
#include "methods/playoff.hpp"
#include "optimization/optimizer.hpp"

namespace driftwalk {

/// Samples the objective's derivatives over the leg, going on from ensemble.done() and `sums`.
/// `kinetic` is that of LandscapePlan. The energy has a penalty for any `lower` states.
Landscape measure_landscape(Ensemble& ensemble, const Leg& leg, Objective objective, double kinetic,
                            LandscapeSums& sums, LowerStates* lower = nullptr);

/// The search for the best parameters: at each set that the optimiser asks for, the chains warm up
/// again and measure the derivatives. A trial function with further parts has a prelude: a rough
/// search for its simple part. A Playoff ends it. A network is left out until then, and has a
/// search of its own.
class Search {
 public:
  Search(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan,
         LowerStates* lower = nullptr);

  /// Goes on from wherever the state is, and leaves the ensemble at the result.
  void run();

  const Optimizer& optimizer() const { return optimizer_; }
  bool converged() const;
  /// What to change if it has ended and not converged.
  std::optional<std::string> advice() const;
  /// Without any network.
  const TrialFunction& start() const { return start_; }
  /// With the prelude's steps, and the network's rounds.
  std::vector<Iteration> history() const;
  std::size_t network_rounds() const {
    return network_ ? network_->optimizer().history().size() : 0;
  }

  template <class Visit>
  void fields(Visit& visit) {
    if (prelude_) visit("prelude", *prelude_);
    visit("optimizer", optimizer_);
    visit("warmup", warmup_);
    visit.per_group("sums", sums_.groups);
    visit.added("products", sums_.products);
    visit.added("product_weight", sums_.weight);
    visit.added("product_samples", sums_.samples);
    visit.added("playoff", playoff_);
    if (network_) visit("network", *network_);
  }

 private:
  Warmup new_warmup(std::optional<double> first_step) const;
  void run(Optimizer& optimizer, Objective objective);

  Ensemble& ensemble_;
  LowerStates* lower_;  // may be null
  SamplingPlan sampling_;
  OptimizerPlan plan_;
  TrialFunction start_;
  std::optional<Optimizer> prelude_;
  Optimizer optimizer_;
  Warmup warmup_;
  LandscapeSums sums_;
  Playoff playoff_;
  std::optional<NetworkSearch> network_;
};

}  // namespace driftwalk
