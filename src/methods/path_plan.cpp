#include "methods/path_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "statistics/analysis.hpp"

namespace driftwalk {
namespace {

/// The shares of the error that a plan leaves to the bias of the time steps and of the projection.
struct Leeway {
  double steps;
  double tail;
};
constexpr Leeway kUsualLeeway{0.12, 0.08};
constexpr Leeway kWideLeeway{0.2, 0.15};
constexpr double kSlowestRate = 1.3;             // of the modes that the energy sees, in 1/memory
constexpr double kLongestTime = 10;              // in memories
constexpr double kLeastVariationalSweeps = 350;  // for an error that is trusted
constexpr int kMostLinks = 2048;

/// Solves a x = 1 for a positive definite matrix.
std::vector<double> solved_for_ones(std::vector<std::vector<double>> a) {
  std::vector<double> x(a.size(), 1);
  for (std::size_t k = 0; k < a.size(); ++k) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (i == k) continue;
      const double factor = a[i][k] / a[k][k];
      for (std::size_t j = k; j < a.size(); ++j) a[i][j] -= factor * a[k][j];
      x[i] -= factor * x[k];
    }
  }
  for (std::size_t k = 0; k < a.size(); ++k) x[k] /= a[k][k];
  return x;
}

/// About what a longer projection than this would gain.
double expected_tail(const PathPilot& pilot, double time) {
  return pilot.gain * pilot.slow_share * 0.3 * std::exp(-kSlowestRate * (time / pilot.memory - 1));
}

class PathPlanner {
 public:
  PathPlanner(const Model& model, const PathPilot& pilot, const DmcPlan& asked,
              const LengthPlan& length, std::uint64_t walkers)
      : model_(model),
        pilot_(pilot),
        asked_(asked),
        length_(length),
        walkers_(static_cast<double>(walkers)) {}

  /// The cheapest plan whose biases are small shares of the target.
  PathPlan for_target(double target, const Leeway& leeway) const {
    PathPlan best;
    for (PathPlan plan : candidates()) {
      plan.projection.time = time_for(leeway.tail * target);
      const std::vector<double> shares = shares_of(plan.time_steps);
      std::vector<double> least;
      for (const double step : plan.time_steps)
        least.push_back(least_at(step, plan.projection.time));
      for (double sweeps = std::ranges::min(least); sweeps < 1e30; sweeps *= 1.15) {
        for (std::size_t k = 0; k < least.size(); ++k)
          plan.sweeps[k] = std::max(shares[k] * sweeps, least[k]);
        plan.variational_sweeps = 0;
        if (!best.sweeps.empty() && plan.cost() > best.cost()) break;
        const StepBlend blend = blend_for(plan);
        const double bias = pilot_.gain * blend.bias / target;
        const double left = 1 - std::pow(std::min(bias, leeway.steps) + leeway.tail, 2) -
                            std::pow(pilot_.gain * blend.error / target, 2);
        if (left <= 0 || (asked_.chooses_time_steps && bias > leeway.steps)) continue;
        plan.variational_sweeps = pilot_.variational_noise / (left * target * target * walkers_);
        if (best.sweeps.empty() || plan.cost() < best.cost()) best = plan;
      }
    }
    if (!best.sweeps.empty()) best.error = error_of(best);
    return best;
  }

  /// The plan with the least error, among those whose biases are small shares of it.
  PathPlan for_length() const {
    const auto sweeps = static_cast<double>(length_.sweeps);
    PathPlan best;
    double lowest = HUGE_VAL;
    for (PathPlan plan : candidates()) {
      std::ranges::fill(plan.sweeps, plan.variational_sweeps = sweeps);
      for (int round = 0; round < 3; ++round)
        plan.projection.time = time_for(kUsualLeeway.tail * error_of(plan));
      const double error =
          std::max(error_of(plan), pilot_.gain * blend_for(plan).bias / kUsualLeeway.steps);
      if (!best.sweeps.empty() && !(error < 0.99 * lowest))
        continue;  // of equals, the largest steps
      lowest = error;
      best = plan;
    }
    best.error = error_of(best);
    return best;
  }

 private:
  double error_of(const PathPlan& plan) const {
    const double least = length_.target_error > 0 ? kLeastVariationalSweeps : 1;
    return std::hypot(pilot_.gain * blend_for(plan).error,
                      std::sqrt(pilot_.variational_noise /
                                (std::max(plan.variational_sweeps, least) * walkers_)));
  }

  std::vector<PathPlan> candidates() const {
    const double time = asked_.projection_time.value_or(pilot_.memory);
    if (!asked_.chooses_time_steps)
      return {{asked_.time_steps, {time, 10}, std::vector(asked_.time_steps.size(), 0.0)}};
    std::vector<PathPlan> all;
    for (const double step : round_steps_from(pilot_.time_step)) {
      for (const double weight : {5, 15, 45, 135})
        all.push_back({{step, step / 2, step / 4}, {time, weight}, {0, 0, 0}});
    }
    return all;
  }

  double time_for(double tail) const {
    if (asked_.projection_time) return *asked_.projection_time;
    double memories = 1;
    while (memories < kLongestTime && expected_tail(pilot_, memories * pilot_.memory) > tail)
      memories += 0.25;
    return memories * pilot_.memory;
  }

  double least_at(double step, double time) const {
    return static_cast<double>(
        least_steps(PathWindows::of(step, time, pilot_.memory, length_.bin), asked_));
  }

  StepBlend blend_for(const PathPlan& plan) const {
    std::vector<double> samples = plan.sweeps;
    for (double& count : samples) count *= walkers_;
    return blend_of(model_, pilot_, plan.projection, plan.time_steps, samples);
  }

  const Model& model_;
  const PathPilot& pilot_;
  const DmcPlan& asked_;
  const LengthPlan& length_;
  double walkers_;
};

}  // namespace

/// Loading a walker costs about a step, so a link has several. It ends a block, so not too many.
PathWindows PathWindows::of(double time_step, double time, double memory,
                            std::optional<std::uint64_t> bin) {
  const double pure_steps = (time + memory) / time_step;
  auto steps = static_cast<int>(std::clamp(
      std::max(std::min(0.3 * memory / time_step, 32.0), pure_steps / kMostLinks), 4.0, 1e6));
  while (bin && *bin % steps != 0) --steps;
  // The last link of a window counts by half, on average.
  const auto links = [&](double count) {
    return static_cast<int>(std::min(std::ceil(count), 1e8));
  };
  const int energy = std::max(links(time / time_step / steps + 0.25), 2);
  return {steps, energy, 4 * links(std::max(pure_steps / steps - 0.5, energy + 1.0) / 4)};
}

double PathPlan::cost() const {
  return std::accumulate(sweeps.begin(), sweeps.end(), variational_sweeps);
}

std::uint64_t least_steps(const PathWindows& windows, const DmcPlan& asked) {
  return windows.least_steps() * (asked.histograms.bins > 0 ? 4 : 1);
}

PathPlan plan_paths(const Model& model, const PathPilot& pilot, const DmcPlan& asked,
                    const LengthPlan& length, std::uint64_t walkers) {
  const PathPlanner planner(model, pilot, asked, length, walkers);
  if (length.target_error > 0) {
    PathPlan plan = planner.for_target(length.target_error, kUsualLeeway);
    if (plan.sweeps.empty()) return planner.for_length();
    // Where all particles move at once, steps are dear enough to be worth a larger share of bias.
    const PathPlan wide = planner.for_target(length.target_error, kWideLeeway);
    if (pilot.has_own_clocks && !wide.sweeps.empty() && 1.2 * wide.cost() < plan.cost())
      plan = wide;
    // The shortest run may end far below the target, and its biases must then be smaller too.
    if (pilot.gain > 0 && plan.error < 0.85 * length.target_error)
      plan = planner.for_target(plan.error, kUsualLeeway);
    if (!plan.sweeps.empty() && std::ranges::max(plan.sweeps) <= static_cast<double>(length.sweeps))
      return plan;
  }
  return planner.for_length();
}

/// The bias of Δ(τ)/Δ has a part that is linear in τ, a bend, and a third of that bend which
/// follows no law. Their sizes are known, and their signs are not.
StepBlend blend_of(const Model& model, const PathPilot& pilot, const Projection& projection,
                   std::span<const double> steps, std::span<const double> samples) {
  const std::size_t count = steps.size();
  const auto rejections = [&](double step) {
    return rejections_at(step, pilot.time_step, pilot.acceptance);
  };
  const double slope =
      std::max((model.force().core > 0 ? 3 : 1.1) / model.shortest_time(),
               0.25 * std::pow(rejections(pilot.time_step), 2.0 / 3) / pilot.time_step);
  const double bend = pilot.has_own_clocks ? model.tuning().bend / 4
                                           : std::max(model.tuning().bend / 2, kLeastBend);
  std::vector<double> noises(count), bends(count);
  for (std::size_t k = 0; k < count; ++k) {
    noises[k] = pilot.noise * projection.time / (steps[k] * samples[k]);
    // What the trapezoid rule adds to a correlation that dies out within Δ/σ².
    const double x = pilot.gain > 0 ? steps[k] * pilot.variance / pilot.gain / 2 : 1e-9;
    bends[k] = std::max(bend * rejections(steps[k]), x / std::tanh(x) - 1);
  }
  const auto bias_product = [&](std::size_t i, std::size_t j) {
    return slope * slope * steps[i] * steps[j] * (i == j ? 1 + 1e-9 : 1) +
           bends[i] * bends[j] * (i == j ? 1 + 1.0 / 9 : 1);
  };
  std::vector<std::vector<double>> matrix(count, std::vector<double>(count));
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < count; ++j)
      matrix[i][j] = projection.bias_weight * bias_product(i, j) + (i == j ? noises[i] : 0);
  }
  StepBlend blend{solved_for_ones(matrix)};
  const double total = std::accumulate(blend.shares.begin(), blend.shares.end(), 0.0);
  for (double& share : blend.shares) share /= total;
  for (std::size_t i = 0; i < count; ++i) {
    blend.error += noises[i] * blend.shares[i] * blend.shares[i];
    for (std::size_t j = 0; j < count; ++j)
      blend.bias += blend.shares[i] * blend.shares[j] * bias_product(i, j);
  }
  blend.error = std::sqrt(blend.error);
  blend.bias = std::sqrt(std::max(blend.bias, 0.0));
  return blend;
}

/// That of the slowest mode. After a short time the faster ones still count, and leave less.
double tail_ratio(double time, double memory) {
  return std::min(1 / std::expm1(kSlowestRate * time / memory / 2),
                  std::max(memory / time, 1.0) / 3);
}

/// Its one level of blocking has a block for each walker.
void complete_path_energy(EnergyAnalysis& energy, const Estimate& variational, const Estimate& gain,
                          std::uint64_t walkers) {
  energy.mean = variational.mean + gain.mean;
  energy.error = std::hypot(variational.error, gain.error);
  if (energy.error == 0) energy.variance = 0;
  energy.tau = correlation_time(energy.error, energy.variance, static_cast<double>(energy.samples));
  energy.levels = {{energy.samples / walkers, walkers, energy.error,
                    energy.error / std::sqrt(2 * static_cast<double>(walkers - 1))}};
  energy.has_plateau = true;
}

Estimate blended(std::span<const double> shares, std::span<const Estimate> values) {
  Estimate sum;
  for (std::size_t k = 0; k < shares.size(); ++k)
    sum = {sum.mean + shares[k] * values[k].mean,
           std::hypot(sum.error, shares[k] * values[k].error)};
  return sum;
}

ZeroStep blended_energy(const Estimate& variational, std::span<const double> steps,
                        std::span<const double> shares, std::span<const Estimate> gains) {
  const Estimate gain = blended(shares, gains);
  ZeroStep result;
  result.energy = {variational.mean + gain.mean, std::hypot(variational.error, gain.error)};
  if (steps.size() == 1) return result;
  LineFit& fit = result.fit.emplace(fit_line(steps, gains));
  warn_of_bad_fit(fit, result.warnings);
  // The line that is reported starts at the result, and still meets the points at their centre.
  if (fit.slope.error > 0) {
    double total = 0, centre = 0;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      total += std::pow(gains[k].error, -2);
      centre += std::pow(gains[k].error, -2) * steps[k];
    }
    fit.slope.mean += (fit.intercept.mean - gain.mean) * total / centre;
  }
  fit.intercept = result.energy;
  return result;
}

}  // namespace driftwalk
