#include "methods/path_scout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/weight_limits.hpp"
#include "statistics/analysis.hpp"
#include "trial/defaults.hpp"

namespace driftwalk {
namespace {

/// The variance of a weight's logarithm is 2 |Δ| times the length of its path.
constexpr double kWidestSpread = 2;
constexpr double kLongestMemory = 8;   // in relaxation times
constexpr double kPilotShare = 0.06;   // of the run's steps
constexpr double kLongestPilot = 4e4;  // in memories, over all walkers

constexpr const char* kSpread =
    "the weights of paths would spread too widely with this trial function";
constexpr const char* kTooShort = "the run is too short for paths";

/// Whether the energy or a quantity of the system's own settles more slowly than the memory allows.
bool has_slow_mode(const PathResult& result, const Quantities& quantities) {
  const auto& [early, middle, late] = result.further;
  const auto exceeds = [](const Estimate& later, double ratio, const Estimate& earlier) {
    return -later.mean - ratio * std::abs(earlier.mean) > 3.3 * later.error;
  };
  bool is_slow = exceeds(middle, 1.2, early) || exceeds(late, 0.5, middle);
  for (std::size_t k = 0; k < quantities.size(); ++k)
    is_slow = is_slow ||
              (!quantities.is_formula(k) && result.pure_shifts[quantities.pure_value(k)].is_slow());
  return is_slow;
}

}  // namespace

void PathScout::start(const Warmup& warmup, double memory) {
  const RoundSummary& round = warmup.last_round();
  const double variance = round.variance[column::energy];
  pilot_.memory = memory;
  pilot_.time_step =
      plan_.chooses_time_steps
          ? largest_time_step(ensemble_.model(), ensemble_.trial(), warmup.move().step,
                              round.mean[column::acceptance], variance)
          : std::ranges::max(plan_.time_steps);
  paths_.start(pilot_.time_step, {}, PathWindows::of(pilot_.time_step, memory, memory, {}),
               round.mean[column::energy], variance);
  stage_ = kGlance;
  goal_ = std::uint64_t{1} * paths_.windows().energy * paths_.windows().steps;
}

void PathScout::record(const PathResult& result, const Warmup& warmup) {
  const RoundSummary& round = warmup.last_round();
  const bool is_exact = has_no_variance(round.variance[column::energy], round.mean[column::energy]);
  const auto& [early, middle, late] = result.further;
  const double time = result.effective_step * static_cast<double>(result.energy.samples);
  const double gain = std::max(-result.gain.mean - middle.mean, 2 * result.gain.error);
  pilot_.acceptance = result.acceptance;
  pilot_.time_share = result.effective_step / result.time_step;
  // A rejection of all particles at once repeats a local energy, which is often a large one near a
  // node. Stopping the clock then halves the noise. At a hard core it would add to the bias.
  pilot_.has_own_clocks =
      moves_whole(ensemble_.model(), ensemble_.trial()) && ensemble_.model().force().core == 0;
  pilot_.variance = result.energy.variance;
  pilot_.gain = is_exact ? 0 : gain;
  pilot_.slow_share =
      is_exact ? 0 : std::clamp((middle.error - early.mean - middle.mean) / gain, 0.12, 0.8);
  // It is 4 for Gaussian noise, and more with the tails that nodes give.
  pilot_.noise = is_exact ? 4
                          : std::clamp(std::pow(result.gain.error / gain, 2) * time / pilot_.memory,
                                       4.0, 16.0);
  // The last round of a warm-up is about half of it, and many correlation times long.
  pilot_.variational_noise =
      std::max(round.scatter[column::energy] * 0.4 * static_cast<double>(warmup.sweeps()),
               round.variance[column::energy]);
}

/// In sweeps of this ensemble, whose walkers are a quarter of that population.
double PathScout::branching_cost(double error) const {
  const Pilot pilot{pilot_.time_step, pilot_.variance, 2 * pilot_.gain / pilot_.variance,
                    pilot_.acceptance};
  const std::uint64_t walkers = 4 * ensemble_.padded_chains();
  const std::vector steps =
      choose_time_steps(ensemble_.model(), pilot, {UINT64_MAX, error, {}}, walkers);
  const std::vector sweeps = forecast(pilot, steps, error, walkers).expected;
  return 4 * std::accumulate(sweeps.begin(), sweeps.end(), 0.0);
}

std::optional<std::string> PathScout::objection_to(const PathPlan& plan) const {
  if (4 * pilot_.gain * (plan.projection.time + pilot_.memory) > kWidestSpread) return kSpread;
  // The usual length is shorter with paths, and its error must still be the smaller.
  const double most = plan_.has_usual_length ? 0.35 : 0.7;
  if (pilot_.gain > 0 && plan.cost() > most * branching_cost(plan.error))
    return "paths would be no faster with this trial function";
  for (const double step : plan.time_steps) {
    if (least_steps(PathWindows::of(step, plan.projection.time, pilot_.memory, length_.bin),
                    plan_) > length_.sweeps)
      return kTooShort;
  }
  return {};
}

PathScout::Verdict PathScout::run(const Warmup& warmup, Instruments& instruments) {
  const double relaxation = relaxation_time_after(warmup, ensemble_.model());
  const bool may_object = plan_.route == Route::automatic;
  if (!paths_.started()) start(warmup, relaxation);
  while (true) {
    const std::uint64_t least = paths_.windows().least_steps();
    if (may_object && 4 * least > length_.sweeps) return {{}, kTooShort};
    paths_.advance(goal_, 0, 0, instruments, Paths::Snapshots::none);
    const PathResult result = paths_.result(instruments.quantities());
    if (!std::isfinite(result.gain.mean) && !may_object) fail_for_weights();
    if (stage_ == kGlance) {
      if (may_object && !(-8 * result.gain.mean * pilot_.memory < kWidestSpread))
        return {{}, kSpread};
      stage_ = kShort;
      goal_ = least;
      continue;
    }
    record(result, warmup);
    if (pilot_.gain > 0 && has_slow_mode(result, instruments.quantities()) &&
        !plan_.projection_time) {
      if (pilot_.memory < 0.99 * kLongestMemory * relaxation) {
        start(warmup, 2 * pilot_.memory);
        continue;
      }
      if (may_object) return {{}, "the system has a mode that is too slow for paths"};
    }
    const std::uint64_t walkers = ensemble_.padded_chains();
    const PathPlan plan = plan_paths(ensemble_.model(), pilot_, plan_, length_, walkers);
    if (const auto objection = may_object ? objection_to(plan) : std::nullopt)
      return {{}, objection};
    const double wanted =
        std::min(kPilotShare * (plan.cost() - plan.variational_sweeps),
                 kLongestPilot * pilot_.memory / pilot_.time_step / static_cast<double>(walkers));
    if (stage_ == kLong || wanted < 1.5 * static_cast<double>(goal_)) return {plan, {}};
    stage_ = kLong;
    goal_ = static_cast<std::uint64_t>(wanted);
  }
}

}  // namespace driftwalk
