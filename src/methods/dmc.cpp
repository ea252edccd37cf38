#include "methods/dmc.hpp"

#include "sampling/hops.hpp"

namespace driftwalk {
namespace {

/// The trial function sets only the cost of the run, so a rough minimum will do. Where it sets the
/// nodes too, its energy need come no nearer to the minimum than the run's error.
OptimizerPlan search_plan(const TrialFunction& trial, const LengthPlan& length) {
  OptimizerPlan plan;
  plan.max_iterations = 30;
  plan.production_samples = 2e5;
  if (trial.has_parts()) plan.target_error = length.target_error / kErrorShareOfMany;
  return plan;
}

}  // namespace

Dmc::Dmc(Ensemble& ensemble, const DmcPlan& plan, const DmcWriters& writers)
    : ensemble_(ensemble),
      plan_(plan),
      writers_(writers),
      branching_(ensemble, plan, writers.steps) {
  if (plan.optimizes)
    search_.emplace(ensemble, SamplingPlan{}, search_plan(ensemble.trial(), plan.length));
  if (plan.route == Route::automatic && has_barriers(ensemble.model()))
    objection_ = "tunnelling between the wells may be too slow for paths";
}

PathDmc& Dmc::paths() {
  if (!paths_) paths_ = std::make_unique<PathDmc>(ensemble_, plan_, writers_);
  return *paths_;
}

void Dmc::run() {
  if (search_) search_->run();
  if (plan_.route != Route::branching && objection_.empty()) {
    const std::optional<std::string> objection = paths().run();
    if (!objection) return;
    objection_ = *objection;
    paths_.reset();
  }
  branching_.run();
}

std::optional<DmcResult> Dmc::result() {
  std::optional<DmcResult> result = paths_ ? paths_->result() : branching_.result();
  if (!result) return {};
  result->reason = plan_.route != Route::automatic ? "the options ask for it"
                   : paths_                        ? "a pilot run found them safe and the faster"
                                                   : objection_;
  return result;
}

}  // namespace driftwalk
