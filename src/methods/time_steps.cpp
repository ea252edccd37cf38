#include "methods/time_steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/model.hpp"
#include "statistics/analysis.hpp"
#include "trial/defaults.hpp"

namespace driftwalk {
namespace {

// docs/dmc.md has the measurements behind these numbers.

/// Rejections grow as the time step to a power that is 3/2 for small steps, and at least this.
constexpr double kRejectionPower = 1.3;
constexpr double kMostRejections = 0.04;
constexpr double kMostRejectionsOfAll = 0.16;  // where one particle's trouble stops them all
/// The share of the error that automatic steps leave to the bias.
constexpr double kBiasShare = 0.25;
/// The freedom of the error that a run for a target error plans to have.
constexpr double kPlannedFreedom = 80;

double rejections(double acceptance) { return -std::log(std::clamp(acceptance, 1e-3, 1.0)); }

/// What the line through `values` at `steps` gives at zero. One point stands for itself.
Estimate at_zero(std::span<const double> steps, std::span<const Estimate> values) {
  return steps.size() == 1 ? values[0] : fit_line(steps, values).intercept;
}

std::vector<double> noises_of(const Pilot& pilot, std::span<const double> steps,
                              std::uint64_t walkers) {
  std::vector<double> noises;
  for (const double step : steps) {
    noises.push_back(pilot.variance * std::max(pilot.correlation_time / step, 1.0) /
                     static_cast<double>(walkers));
  }
  return noises;
}

/// The error and the bias that the pilot predicts for a run at these steps. The energy is
/// E + a τ - K Δ r(τ), where r counts rejections, Δ is what diffusion gains over the variational
/// energy, and K is Tuning::bend.
Estimate predict(const Model& model, const Pilot& pilot, std::span<const double> steps,
                 const LengthPlan& length, std::uint64_t walkers) {
  std::vector<double> sweeps(steps.size(), HUGE_VAL);
  if (length.target_error > 0)
    sweeps = forecast(pilot, steps, length.target_error, walkers).expected;
  const std::vector<double> noises = noises_of(pilot, steps, walkers);
  const double gain = pilot.variance * pilot.correlation_time / 2;
  std::vector<Estimate> bends;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const double rejected = rejections_at(steps[k], pilot.time_step, pilot.acceptance);
    bends.push_back({-model.tuning().bend * gain * rejected,
                     std::sqrt(noises[k] / std::min<double>(sweeps[k], length.sweeps))});
  }
  return at_zero(steps, bends);
}

/// τ, τ/2 and τ/`span`, for the largest round τ whose bias is small enough.
std::vector<double> largest_steps(const Model& model, const Pilot& pilot, const LengthPlan& length,
                                  std::uint64_t walkers, double span) {
  std::vector<double> steps;
  for (const double step : round_steps_from(pilot.time_step)) {
    steps = {step, step / 2, step / span};
    const auto [bias, error] = predict(model, pilot, steps, length, walkers);
    if (!(std::abs(bias) > kBiasShare * error)) break;
  }
  return steps;
}

}  // namespace

std::vector<double> round_steps_from(double largest) {
  std::vector<double> steps;
  for (int power = static_cast<int>(std::floor(std::log10(largest))) - 1;; --power) {
    for (const double digits :
         {96, 88, 80, 72, 64, 56, 48, 44, 40, 36, 32, 28, 24, 22, 20, 18, 16, 14, 12, 10}) {
      const double scale = std::pow(10.0, std::abs(power));
      const double step = power < 0 ? digits / scale : digits * scale;
      if (step <= largest) steps.push_back(step);
      if (step < 1e-3 * largest) return steps;
    }
  }
}

double rejections_at(double step, double other_step, double acceptance) {
  return rejections(acceptance) * std::pow(step / other_step, kRejectionPower);
}

/// A line is best fixed by its ends, with sweeps as
/// τ^(-3/2). The points between only test it, but each must cover enough time to be judged.
std::vector<double> shares_of(std::span<const double> steps) {
  const auto [smallest, largest] = std::ranges::minmax(steps);
  std::vector<double> shares;
  for (const double step : steps) {
    const double share = std::max(std::pow(smallest / largest, 1.5), smallest / step / 4);
    shares.push_back(step == smallest ? 1 : share);
  }
  return shares;
}

void warn_of_bad_fit(const LineFit& fit, std::vector<std::string>& warnings) {
  const int dof = fit.degrees_of_freedom;
  if (dof == 0 || !(fit.chi_square > dof + 4 * std::sqrt(2 * dof) + 6)) return;
  warnings.push_back(fmt::format(
      "the energies do not lie on a line (chi-square {:.1f} for {} degrees of freedom), so the "
      "extrapolation is unreliable; use smaller values of --time-step",
      fit.chi_square, dof));
}

/// Any function A bounds the slowest rate by ⟨|∇A|²⟩/(2 Var A), and A = Σ r² has |∇A|² = 4 A. The
/// slowest mode of such a cloud lies further out than that, hence the margin.
double relaxation_time_after(const Warmup& warmup, const Model& model) {
  const RoundSummary& round = warmup.last_round();
  const double usual = model.relaxation_time();
  const double least = model.particles * round.variance[column::radius_square] /
                       (2 * round.mean[column::radius_square]);
  return least > 1.1 * usual ? std::min(1.5 * least, 8 * usual) : usual;
}

std::vector<double> nominal_time_steps(const Model& model) {
  const double smallest = model.tuning().smallest_step * model.shortest_time();
  return {4 * smallest, 2 * smallest, smallest};
}

std::uint64_t usual_steps(const Model& model, const TrialFunction& trial, double time_step) {
  const Tuning& tuning = model.tuning();
  const double most = trial.has_scaled_orbitals() ? tuning.most_scaled_steps : tuning.most_steps;
  return static_cast<std::uint64_t>(
      std::round(std::min(80 * model.relaxation_time() / time_step, most)));
}

double largest_time_step(const Model& model, const TrialFunction& trial, double step,
                         double acceptance, double variance) {
  const bool lacks_cusp = model.tuning().scaled_lacks_cusp && trial.has_scaled_orbitals();
  const double most_rejections =
      moves_whole(model, trial) && !lacks_cusp ? kMostRejectionsOfAll : kMostRejections;
  const double by_rejections =
      step *
      std::pow(most_rejections / std::max(rejections(acceptance), 1e-9), 1 / kRejectionPower);
  const double by_weights = 0.1 / std::sqrt(variance);
  return std::min({(lacks_cusp ? 0.1 : 0.25) * model.shortest_time(), by_rejections, by_weights});
}

VmcPlan pilot_plan(const Model& model, double time_step, std::uint64_t walkers) {
  const double time =
      std::max(4000 / static_cast<double>(walkers), 8.0) * model.tuning().energy_memory;
  VmcPlan plan;
  plan.sampling = {Sampler::langevin, time_step, kOverdamped, 0, false};  // as diffusion moves
  plan.length.bin = static_cast<std::uint64_t>(std::ceil(std::min(time / time_step, 1e9) / 8));
  plan.length.sweeps = 8 * *plan.length.bin;
  return plan;
}

Pilot pilot_of(const VmcResult& run) {
  // Rejections stop the clock, and lengthen the correlation by the same bend as they give Δ.
  const double slowing = (1 + kLeastBend * rejections(run.acceptance)) / run.acceptance;
  return {run.move.step, run.energy.variance, run.energy.tau * run.move.step / slowing,
          run.acceptance};
}

std::vector<double> sweeps_for_error(std::span<const double> steps, std::span<const double> noises,
                                     double error) {
  std::vector<double> sweeps = shares_of(steps);
  std::vector<Estimate> points;
  for (std::size_t k = 0; k < steps.size(); ++k)
    points.push_back({0, std::sqrt(noises[k] / sweeps[k])});
  const double scale = std::pow(at_zero(steps, points).error / error, 2);
  for (double& count : sweeps) count *= scale;
  return sweeps;
}

Forecast forecast(const Pilot& pilot, std::span<const double> steps, double target_error,
                  std::uint64_t walkers) {
  Forecast result{shares_of(steps),
                  sweeps_for_error(steps, noises_of(pilot, steps, walkers), target_error)};
  double freedom = 0;
  for (std::size_t k = 0; k < steps.size(); ++k)
    freedom += freedom_of(result.least[k] * std::min(steps[k] / pilot.correlation_time, 1.0));
  for (std::size_t k = 0; k < steps.size(); ++k) {
    result.least[k] *= std::pow(kPlannedFreedom / freedom, 1.5);
    result.expected[k] = std::max(result.expected[k], result.least[k]);
  }
  return result;
}

std::vector<double> choose_time_steps(const Model& model, const Pilot& pilot,
                                      const LengthPlan& length, std::uint64_t walkers) {
  std::vector steps = largest_steps(model, pilot, length, walkers, 4);
  if (length.target_error == 0) return steps;
  const auto cost = [&](std::span<const double> of) {
    const std::vector sweeps = forecast(pilot, of, length.target_error, walkers).expected;
    return std::accumulate(sweeps.begin(), sweeps.end(), 0.0);
  };
  // Where the bias binds, a smaller last step lets the others grow by more than it costs.
  std::vector wider = largest_steps(model, pilot, length, walkers, 8);
  return cost(wider) < cost(steps) ? wider : steps;
}

double extrapolation_bias(const Model& model, std::span<const double> steps,
                          std::span<const PopulationEnergy> energies,
                          std::span<const double> acceptances) {
  const std::size_t finest = std::ranges::min_element(steps) - steps.begin();
  const double gain = energies[finest].variance * energies[finest].tau * steps[finest] / 2;
  std::vector<Estimate> bends;
  for (std::size_t k = 0; k < steps.size(); ++k)
    bends.push_back({-model.tuning().bend * gain * rejections(acceptances[k]), energies[k].error});
  return std::abs(at_zero(steps, bends).mean);
}

ZeroStep zero_step_energy(std::span<const double> steps, std::span<PopulationEnergy> energies) {
  std::vector<Measurement> points;
  std::vector<double> times;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    points.push_back({{energies[k]}, energies[k].freedom});
    times.push_back(steps[k] * static_cast<double>(energies[k].samples));
  }
  pool_errors(points, times);

  ZeroStep result;
  double freedom = HUGE_VAL;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    PopulationEnergy& energy = energies[k];
    energy.error = points[k].error;
    energy.freedom = points[k].freedom;
    energy.tau = correlation_time(energy.error, energy.variance, energy.samples);
    freedom = std::min(freedom, energy.freedom);
    for (const std::string& warning : energy.warnings)
      result.warnings.push_back(fmt::format("time step {}: {}", steps[k], warning));
  }
  if (freedom < kLeastFreedom) {
    result.warnings.push_back(fmt::format(
        "the run is too short for a reliable error, which is itself uncertain by {:.0f}% or more; "
        "take more samples, or use fewer --walkers",
        100 / std::sqrt(2 * freedom)));
  }
  if (steps.size() > 1) {
    result.fit = fit_line(steps, std::vector<Estimate>(points.begin(), points.end()));
    result.energy = result.fit->intercept;
    warn_of_bad_fit(*result.fit, result.warnings);
    return result;
  }
  result.energy = energies[0];
  const double bias = result.time_step_bias.emplace(energies[0].variance * steps[0]);
  if (bias > result.energy.error) {
    result.warnings.push_back(fmt::format(
        "the energy has the bias of its single time step, which may be as large as {:.1g} and is "
        "not in the error; leave --time-step out, or give --time-step several values to "
        "extrapolate from",
        bias));
  }
  return result;
}

}  // namespace driftwalk
