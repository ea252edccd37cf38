#include "methods/dmc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

/// A run for a target error goes on until the error of its smallest time step has this freedom.
constexpr double kTrustedFreedom = 40;

/// The trial function sets only the cost of the run, so a rough minimum will do. Where it sets the
/// nodes too, its energy need come no nearer to the minimum than the run's error.
OptimizerPlan search_plan(const TrialFunction& trial, const LengthPlan& length) {
  OptimizerPlan plan;
  plan.max_iterations = 30;
  plan.production_samples = 2e5;
  if (trial.has_parts()) plan.target_error = length.target_error / kErrorShareOfMany;
  return plan;
}

/// Variational samples are far less correlated, so a small share of the steps matches the error.
VmcPlan variational_plan(const DmcPlan& plan) {
  VmcPlan variational;
  variational.histograms = plan.histograms;
  variational.histograms.most_groups = WalkerHistograms::kVariationalGroups;
  variational.length.sweeps = plan.histograms.bins > 0 ? 2048 : 512;
  if (plan.length.target_error == 0) {
    variational.length.sweeps = std::max(variational.length.sweeps, plan.length.sweeps / 32);
  }
  variational.length.bin = variational.length.sweeps / 8;  // few rows keep the checkpoints small
  return variational;
}

/// The observable at zero time step.
Estimate mixed_estimate(std::span<const PopulationResult> points, std::size_t observable) {
  std::vector<double> steps, times;
  std::vector<Measurement> values;
  for (const PopulationResult& point : points) {
    steps.push_back(point.time_step);
    times.push_back(point.time_step * static_cast<double>(point.energy.samples));
    values.push_back({point.mixed.*kObservables[observable], point.mixed_freedom[observable]});
  }
  if (points.size() == 1) return values[0];
  pool_errors(values, times);
  return fit_line(steps, std::vector<Estimate>(values.begin(), values.end())).intercept;
}

}  // namespace

Dmc::Dmc(Ensemble& ensemble, const DmcPlan& plan, const std::vector<RowWriter*>& writers)
    : ensemble_(ensemble), plan_(plan), variational_(ensemble, variational_plan(plan), nullptr) {
  if (plan.optimizes)
    search_.emplace(ensemble, SamplingPlan{}, search_plan(ensemble.trial(), plan.length));
  for (std::uint32_t k = 0; k < plan.time_steps.size(); ++k) {
    populations_.emplace_back(ensemble, plan.time_steps[k], k,
                              writers.empty() ? nullptr : writers[k]);
  }
}

Vmc& Dmc::pilot() {
  if (!pilot_) {
    pilot_.emplace(ensemble_, pilot_plan(ensemble_.model(), pilot_step_, ensemble_.padded_chains()),
                   nullptr);
  }
  return *pilot_;
}

void Dmc::begin() {
  const Model& model = ensemble_.model();
  const std::uint64_t walkers = ensemble_.padded_chains();
  const LengthPlan& length = plan_.length;
  if (pilot_step_ == 0) variational_.run(Phase::warmup);
  const VmcResult variational = variational_.result().value();

  std::vector<double> steps = plan_.time_steps;
  Forecast sweeps{std::vector(steps.size(), 0.0), std::vector(steps.size(), 0.0)};
  if (plan_.chooses_time_steps || length.target_error > 0) {
    if (pilot_step_ == 0) ensemble_.rewind();
    pilot_step_ = largest_time_step(model, ensemble_.trial(), variational);
    pilot().run(Phase::warmup);
    const Pilot measured = pilot_of(pilot().result().value());
    if (plan_.chooses_time_steps) steps = choose_time_steps(model, measured, length, walkers);
    if (length.target_error > 0) sweeps = forecast(measured, steps, length.target_error, walkers);
  }
  pilot_step_ = 0;
  pilot_.reset();
  for (std::size_t k = 0; k < steps.size(); ++k) {
    populations_[k].start(steps[k], variational.energy, length, sweeps.expected[k],
                          sweeps.least[k]);
  }
}

bool Dmc::extend() {
  const LengthPlan& length = plan_.length;
  const auto grow = [&](const auto& growth_of) {
    bool grew = false;
    for (std::size_t k = 0; k < populations_.size(); ++k)
      grew = populations_[k].schedule().grow(length, growth_of(k)) || grew;
    return grew;
  };
  if (length.target_error == 0) return grow([](std::size_t) { return HUGE_VAL; });

  const DmcResult now = result().value();
  const double freedom =
      std::ranges::min(now.points, {}, &PopulationResult::time_step).energy.freedom;
  bool trusted = freedom >= kTrustedFreedom;
  std::vector<double> steps, noises;
  for (std::size_t k = 0; k < now.points.size(); ++k) {
    const PopulationEnergy& energy = now.points[k].energy;
    trusted = trusted && energy.freedom >= kLeastFreedom;
    steps.push_back(now.points[k].time_step);
    noises.push_back(energy.error * energy.error * static_cast<double>(populations_[k].done()));
  }
  if (trusted && now.energy.error <= length.target_error) return false;

  // Creeping up on the target would stop where the noisy error first dips below it, and so report
  // too small an error. Aim past the target by that noise instead.
  const double margin = 1.01 + 1 / std::sqrt(2 * std::max(freedom, kLeastFreedom));
  const std::vector<double> wanted = sweeps_for_error(steps, noises, length.target_error / margin);
  return grow([&](std::size_t k) {
           return std::max(wanted[k] / static_cast<double>(populations_[k].done()),
                           trusted ? 0 : 2.0);
         }) ||
         grow([](std::size_t) { return 1.5; });  // those that were wanted are at the cap
}

void Dmc::run() {
  if (search_) search_->run();
  if (!populations_.front().schedule().started()) begin();
  ensemble_.supervisor().enter(Phase::warmup);
  Population& leader = *std::ranges::max_element(populations_, {}, &Population::time_step);
  leader.equilibrate(plan_.equilibration);
  for (Population& population : populations_) {
    plan_.equilibration ? population.equilibrate(plan_.equilibration) : population.follow(leader);
    population.schedule().revise(plan_.length, population.done());
  }
  ensemble_.supervisor().enter(Phase::sampling);
  do {
    for (Population& population : populations_) {
      std::uint64_t done = 0, expected = 0;
      for (Population& other : populations_) {
        done += other.done();
        expected += other.schedule().expected();
      }
      population.advance(done - population.done(), expected,
                         plan_.histograms.bins > 0 ? &variational_.estimators() : nullptr);
    }
  } while (extend());
}

std::optional<DmcResult> Dmc::result() {
  DmcResult result;
  std::vector<double> steps, acceptances;
  std::vector<PopulationEnergy> energies;
  for (const Population& population : populations_) {
    const auto point = population.result();
    if (!point) continue;
    result.points.push_back(*point);
    steps.push_back(point->time_step);
    acceptances.push_back(point->acceptance);
    energies.push_back(point->energy);
  }
  if (steps.empty()) return {};
  static_cast<ZeroStep&>(result) = zero_step_energy(steps, energies);
  for (std::size_t k = 0; k < steps.size(); ++k) result.points[k].energy = energies[k];
  if (result.fit) {
    const double bias = extrapolation_bias(ensemble_.model(), steps, energies, acceptances);
    if (bias > result.energy.error) {
      result.warnings.push_back(fmt::format(
          "the time steps are too large for so small an error: the energy is not linear in them, "
          "and its extrapolation may be off by {:.1g}; start a job with smaller values of "
          "--time-step, or one with this --target-error and no --time-step",
          bias));
    }
  }

  result.variational = variational_.result().value();
  if (result.variational.stranded) result.warnings.push_back(*result.variational.stranded);
  if (plan_.histograms.bins > 0) {
    std::vector<const WalkerHistograms*> histograms;
    histograms.reserve(populations_.size());
    for (Population& population : populations_) histograms.push_back(&population.histograms());
    result.mixed_distributions = WalkerHistograms::result(variational_.estimators(), histograms);
    if (!result.mixed_distributions)
      result.warnings.emplace_back("the run is too short for histograms; take more --samples");
  }
  for (std::size_t k = 0; k < kObservables.size(); ++k) {
    const auto field = kObservables[k];
    const Estimate mixed = result.mixed.*field = mixed_estimate(result.points, k);
    const Estimate variational = result.variational.observables.*field;
    result.extrapolated.*
        field = {2 * mixed.mean - variational.mean, std::hypot(2 * mixed.error, variational.error)};
  }
  return result;
}

}  // namespace driftwalk
