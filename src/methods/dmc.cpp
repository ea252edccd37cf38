#include "methods/dmc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

constexpr Estimate Observables::*kObservableFields[] = {
    &Observables::kinetic, &Observables::external, &Observables::interaction,
    &Observables::radius_square, &Observables::pair_distance};

/// Variational samples are far less correlated, so a small share of the steps matches the error.
VmcPlan variational_plan(const DmcPlan& plan) {
  VmcPlan variational;
  variational.length.sweeps = 512;
  if (plan.length.target_error == 0) {
    variational.length.sweeps = std::max(variational.length.sweeps, plan.length.sweeps / 32);
  }
  variational.length.bin = variational.length.sweeps / 8;  // few rows keep the checkpoints small
  return variational;
}

/// Rebuilding a walker after branching costs about two steps, so generations are as long as they
/// can be while the weights stay within about 30% of each other.
int steps_per_generation(const DmcPlan& plan, double variance) {
  const double longest = *std::ranges::max_element(plan.time_steps);
  auto steps = static_cast<int>(std::clamp(0.5 / (std::sqrt(variance) * longest), 1.0, 32.0));
  while (plan.length.bin && *plan.length.bin % steps != 0) --steps;
  return steps;
}

}  // namespace

std::vector<double> default_time_steps(const System& system) {
  const double smallest = (system.is_atom() ? 0.02 : 0.01) * system.shortest_time();
  return {4 * smallest, 2 * smallest, smallest};
}

Estimate zero_step_energy(std::span<const double> steps, std::span<const Estimate> energies,
                          std::optional<LineFit>& fit, std::vector<std::string>& warnings) {
  if (steps.size() == 1) return energies[0];
  fit = fit_line(steps, energies);
  const int dof = fit->degrees_of_freedom;
  if (dof > 0 && fit->chi_square > dof + 4 * std::sqrt(2 * dof) + 3) {
    warnings.push_back(fmt::format(
        "the energies do not lie on a line (chi-square {:.1f} for {} degrees of freedom), so the "
        "extrapolation is unreliable; use smaller values of --time-step",
        fit->chi_square, dof));
  }
  return fit->intercept;
}

Dmc::Dmc(Ensemble& ensemble, const DmcPlan& plan, const std::vector<RowWriter*>& writers)
    : ensemble_(ensemble), plan_(plan), variational_(ensemble, variational_plan(plan), nullptr) {
  for (std::uint32_t k = 0; k < plan.time_steps.size(); ++k) {
    populations_.emplace_back(ensemble, plan.time_steps[k], k,
                              writers.empty() ? nullptr : writers[k]);
  }
}

void Dmc::begin() {
  variational_.run(Phase::warmup);
  const EnergyAnalysis energy = variational_.result().value().energy;
  const int steps = steps_per_generation(plan_, energy.variance);
  for (Population& population : populations_) population.start(energy, steps);

  const double relaxation =
      ensemble_.plan().system.relaxation_time() / *std::ranges::min_element(plan_.time_steps);
  const double expected = energy.variance * relaxation / 2 /
                          std::pow(plan_.length.target_error, 2) / ensemble_.padded_chains();
  schedule_.start(plan_.length, groups_for(ensemble_.plan().chains), steps, 2048, expected,
                  static_cast<std::uint64_t>(40 * relaxation));
}

bool Dmc::extend() {
  if (plan_.length.target_error == 0) return schedule_.extend(plan_.length, 0, true);
  const DmcResult now = result().value();
  const bool trusted = std::ranges::all_of(
      now.points, [](const PopulationResult& point) { return point.energy.has_plateau; });
  return schedule_.extend(plan_.length, now.energy.error, trusted);
}

void Dmc::run() {
  if (!schedule_.started()) begin();
  ensemble_.supervisor().enter(Phase::warmup);
  // A longer run resolves a smaller leftover of the start, so it equilibrates for longer.
  for (Population& population : populations_) {
    population.equilibrate(plan_.equilibration, schedule_.expected() / 50);
  }
  schedule_.revise(plan_.length, populations_.front().done());  // the first leads the others
  ensemble_.supervisor().enter(Phase::sampling);
  const int count = static_cast<int>(populations_.size());
  do {
    for (int k = 0; k < count; ++k) populations_[k].advance(schedule_, k, count);
  } while (extend());
}

std::optional<DmcResult> Dmc::result() {
  DmcResult result;
  std::vector<double> steps;
  std::vector<Estimate> values;
  for (const Population& population : populations_) {
    const auto point = population.result();
    if (!point) continue;
    result.points.push_back(*point);
    steps.push_back(point->time_step);
    values.push_back(point->energy);
    for (const std::string& warning : point->energy.warnings) {
      result.warnings.push_back(fmt::format("time step {}: {}", point->time_step, warning));
    }
  }
  if (steps.empty()) return {};
  result.energy = zero_step_energy(steps, values, result.fit, result.warnings);
  result.variational = variational_.result().value();
  for (const auto field : kObservableFields) {
    for (std::size_t k = 0; k < steps.size(); ++k) values[k] = result.points[k].mixed.*field;
    const Estimate mixed = steps.size() > 1 ? fit_line(steps, values).intercept : values[0];
    const Estimate variational = result.variational.observables.*field;
    result.mixed.*field = mixed;
    result.extrapolated.*
        field = {2 * mixed.mean - variational.mean, std::hypot(2 * mixed.error, variational.error)};
  }
  return result;
}

}  // namespace driftwalk
