#include "methods/playoff.hpp"

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

double upper_bound_of(const Estimate& energy) { return energy.mean + 2 * energy.error; }

/// The last good step first.
std::vector<std::size_t> finalists_of(const std::vector<Iteration>& history, bool has_parts) {
  std::vector<std::size_t> good;
  for (std::size_t k = 0; k < history.size(); ++k) {
    if (!history[k].undone) good.push_back(k);
  }
  const Iteration& last = history[good.back()];
  const std::size_t lowest =
      std::ranges::min(good, {}, [&](std::size_t k) { return upper_bound_of(history[k].energy); });
  const std::size_t smoothest =
      std::ranges::min(good, {}, [&](std::size_t k) { return history[k].variance.mean; });
  const auto lead_of = [&](std::size_t k) {
    return (last.energy.mean - history[k].energy.mean) /
           std::hypot(last.energy.error, history[k].energy.error);
  };
  std::vector<std::size_t> finalists{good.back()};
  if (lead_of(lowest) > 3) finalists.push_back(lowest);
  if (has_parts && last.variance.mean > 1.6 * history[smoothest].variance.mean &&
      lead_of(smoothest) > -3 && smoothest != finalists.back()) {
    finalists.push_back(smoothest);
  }
  return finalists;
}

}  // namespace

VmcPlan measuring_plan(const Ensemble& ensemble, const SamplingPlan& sampling,
                       const OptimizerPlan& plan) {
  const auto samples =
      static_cast<std::uint64_t>(std::clamp(plan.production_samples / 2, 1e4, 3e5));
  const auto sweeps = std::max<std::uint64_t>(divide_up(samples, ensemble.plan().chains), 128);
  return {sampling, {.sweeps = sweeps, .bin = 4}, {}};
}

Playoff::Playoff(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan)
    : ensemble_(ensemble), plan_(measuring_plan(ensemble, sampling, plan)) {}

Vmc& Playoff::vmc() {
  if (!vmc_) vmc_.emplace(ensemble_, plan_, nullptr);
  return *vmc_;
}

std::size_t Playoff::run(const TrialFunction& start, const std::vector<Iteration>& history) {
  const std::vector<std::size_t> finalists = finalists_of(history, start.has_parts());
  if (finalists.size() == 1) return finalists[0];
  std::vector<TrialFunction> trials(finalists.size());
  for (std::size_t k = 0; k < trials.size(); ++k)
    trials[k] = with_parameters(start, history[finalists[k]].parameters);
  return finalists[run(trials)];
}

std::size_t Playoff::run(const std::vector<TrialFunction>& finalists) {
  while (bounds_.size() < finalists.size()) {
    ensemble_.set_trial(finalists[bounds_.size()]);
    is_measuring_ = true;
    vmc().run(Phase::optimization);
    bounds_.push_back(upper_bound_of(vmc().result().value().energy));
    is_measuring_ = false;
    vmc_.reset();
    ensemble_.rewind();
  }
  return std::ranges::min_element(bounds_) - bounds_.begin();
}

}  // namespace driftwalk
