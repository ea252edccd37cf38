// The options of diffusion Monte Carlo.

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/resolver.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxTimeSteps = 20;

}  // namespace

void resolve_dmc(Resolver& in, Settings& settings, int ranks) {
  const Model& model = settings.model();
  // The population's bias goes with the variance, which such a trial function cuts tenfold.
  const int per_rank = !settings.trial.has_closed_form() ? 64 : 256;
  const std::uint64_t asked =
      in.count("walkers", per_rank * std::max(4, ranks), kGroupSize, kMaxChains);
  const std::uint64_t walkers = settings.ensemble.chains = groups_for(asked) * kGroupSize;
  DmcPlan& plan = settings.dmc;
  plan.optimizes = !parameters_are_chosen(in);
  plan.chooses_time_steps = in.is_auto("time-step");
  if (plan.chooses_time_steps) {
    plan.time_steps = nominal_time_steps(model);
  } else {
    plan.time_steps = resolve_time_steps(in, model, kMaxTimeSteps);
    settings.resolved["time-step"] = fmt::format("{}", fmt::join(plan.time_steps, ","));
  }
  const std::uint64_t steps = usual_steps(model, settings.trial, std::ranges::min(plan.time_steps));
  plan.length = resolve_length(in, walkers, std::max(default_samples(settings), walkers * steps));
  plan.histograms = resolve_histograms(in);
  if (!in.is_auto("warmup")) plan.equilibration = in.count("warmup", 0, 0, kMaxSweeps);
}

}  // namespace driftwalk
