// The options of diffusion Monte Carlo.

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/resolver.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxTimeSteps = 20;

/// A script that names what only a population has, or its rows, gets one. A saved input always has
/// its walkers, and says which route they are for.
Route resolve_route(Resolver& in) {
  const std::string word = in.text("projection", in.is_chosen("walkers") ? "branching" : "auto");
  if (word != "auto") return word == "paths" ? Route::paths : Route::branching;
  const bool names_steps = !in.is_auto("time-step") || !in.is_auto("warmup") || !in.is_auto("bin");
  return names_steps ? Route::branching : Route::automatic;
}

}  // namespace

void resolve_dmc(Resolver& in, Settings& settings, int ranks) {
  const Model& model = settings.model();
  DmcPlan& plan = settings.dmc;
  plan.route = resolve_route(in);
  // The population's bias goes with the variance, which such a trial function cuts tenfold.
  const std::uint64_t population =
      (!settings.trial.has_closed_form() ? 64 : 256) * std::max(4, ranks);
  const std::uint64_t usual =
      plan.route == Route::paths ? path_walkers(Route::automatic, population) : population;
  const std::uint64_t asked = in.count("walkers", usual, kGroupSize, kMaxChains);
  const std::uint64_t walkers = settings.ensemble.chains = groups_for(asked) * kGroupSize;
  plan.optimizes = !parameters_are_chosen(in);
  plan.chooses_time_steps = in.is_auto("time-step");
  if (plan.chooses_time_steps) {
    plan.time_steps = nominal_time_steps(model);
  } else {
    plan.time_steps = resolve_time_steps(in, model, kMaxTimeSteps);
    settings.resolved["time-step"] = fmt::format("{}", fmt::join(plan.time_steps, ","));
  }
  const std::uint64_t steps = (plan.route == Route::paths ? population / usual : 1) *
                              usual_steps(model, settings.trial, std::ranges::min(plan.time_steps));
  plan.length = resolve_length(in, walkers, std::max(default_samples(settings), walkers * steps));
  plan.has_usual_length = plan.length.target_error == 0 && !in.is_chosen("samples");
  plan.histograms = resolve_histograms(in);
  plan.observables = resolve_observables(in, settings);
  if (plan.route != Route::paths && !in.is_auto("warmup"))
    plan.equilibration = in.count("warmup", 0, 0, kMaxSweeps);
  if (!in.is_auto("projection-time")) {
    plan.projection_time =
        in.real("projection-time", 0, 1e-3 * model.shortest_time(), 1e4 * model.relaxation_time());
  }
  const std::uint64_t numbers = std::uint64_t{1} * model.particles * model.dim;
  plan.stored_walkers =
      in.count("stored-walkers", std::clamp<std::uint64_t>((1 << 18) / numbers, 16, 1 << 14), 0,
               (1 << 30) / (numbers + 2));
}

}  // namespace driftwalk
