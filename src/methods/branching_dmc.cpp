#include "methods/branching_dmc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

/// A run for a target error goes on until the error of its smallest time step has this freedom.
constexpr double kTrustedFreedom = 40;
constexpr double kForwardTime = 3;  // in relaxation times

/// Variational samples are far less correlated, so a small share of the steps matches the error.
VmcPlan variational_plan(const DmcPlan& plan) {
  VmcPlan variational;
  variational.histograms = plan.histograms;
  variational.histograms.most_groups = WalkerHistograms::kVariationalGroups;
  variational.observables = plan.observables;
  variational.length.sweeps =
      plan.histograms.bins > 0 || plan.observables.density_matrix ? 2048 : 512;
  if (plan.length.target_error == 0) {
    variational.length.sweeps = std::max(variational.length.sweeps, plan.length.sweeps / 32);
  }
  variational.length.bin = variational.length.sweeps / 8;  // few rows keep the checkpoints small
  return variational;
}

/// What `of` gives for each point, at zero time step.
template <class Of>
Estimate at_zero_step(std::span<const BranchingResult> points, const Of& of) {
  std::vector<double> steps, times;
  std::vector<Measurement> values;
  for (const BranchingResult& point : points) {
    steps.push_back(point.time_step);
    times.push_back(point.time_step * static_cast<double>(point.energy.samples));
    values.push_back(of(point));
  }
  if (points.size() == 1) return values[0];
  // A quantity that never changed at one time step, such as an empty well's, is not exact for that.
  const double largest = std::ranges::max(values, {}, &Measurement::error).error;
  for (Measurement& value : values)
    value.error = value.error > 1e-9 * largest ? value.error : largest;
  pool_errors(values, times);
  return fit_line(steps, std::vector<Estimate>(values.begin(), values.end())).intercept;
}

/// The changes have hardly any bias from the time step, so their plain mean is the most precise.
std::vector<PureCourse> courses_of(std::span<const BranchingResult> points) {
  std::vector<PureCourse> courses;
  if (std::ranges::any_of(points, [](const auto& point) { return point.pure.empty(); }))
    return courses;
  const auto mean_of = [&](std::size_t value, int part) {
    double time = 0, sum = 0, square = 0;
    for (const BranchingResult& point : points) {
      const double own = point.time_step * static_cast<double>(point.energy.samples);
      time += own;
      sum += own * point.pure[value][part].mean;
      square += std::pow(own * point.pure[value][part].error, 2);
    }
    return Estimate{sum / time, std::sqrt(square) / time};
  };
  for (std::size_t k = 0; k < points[0].pure.size(); ++k) {
    courses.push_back({at_zero_step(points, [&](const auto& point) { return point.pure[k][0]; }),
                       mean_of(k, 1), mean_of(k, 2)});
  }
  return courses;
}

/// A drift that is slower than the run hardly shows in the energy, but clearly in the occupations:
/// they have left the variational ones, and have not settled at others.
void warn_of_drifting_wells(const Quantities& quantities, std::span<const BranchingResult> points,
                            DmcResult& result) {
  for (std::size_t k = Quantities::kFirstExtra;
       k < Quantities::kFirstExtra + result.mixed_extras.size(); ++k) {
    if (!quantities.is_well(k)) continue;
    const Estimate start = quantities.variational(k, result.variational).value();
    for (const BranchingResult& point : points) {
      const Measurement& own = point.mixed_quantities[k];
      const double change = std::abs(own.mean - start.mean);
      if (own.freedom >= kLeastFreedom || change < 5 * std::hypot(own.error, start.error) ||
          own.error < 0.02 * change)
        continue;
      return result.warnings.push_back(
          fmt::format("{} has moved from {:.3g} to {:.3g} and may still be moving, as it does "
                      "where tunnelling is "
                      "slow, so the energy may be too high; take more --samples, or find a better "
                      "trial function "
                      "with 'driftwalk optimize --trial best'",
                      quantities.name(k), start.mean, own.mean));
    }
  }
}

}  // namespace

BranchingDmc::BranchingDmc(Ensemble& ensemble, const DmcPlan& plan,
                           const std::vector<RowWriter*>& writers)
    : ensemble_(ensemble),
      plan_(plan),
      variational_(ensemble, variational_plan(plan), nullptr),
      instruments_(ensemble, variational_, plan) {
  for (std::uint32_t k = 0; k < plan.time_steps.size(); ++k) {
    populations_.emplace_back(ensemble, plan.time_steps[k], k,
                              writers.empty() ? nullptr : writers[k]);
  }
}

Vmc& BranchingDmc::pilot() {
  if (!pilot_) {
    pilot_.emplace(ensemble_, pilot_plan(ensemble_.model(), pilot_step_, ensemble_.padded_chains()),
                   nullptr);
  }
  return *pilot_;
}

void BranchingDmc::begin() {
  const Model& model = ensemble_.model();
  const std::uint64_t walkers = ensemble_.padded_chains();
  const LengthPlan& length = plan_.length;
  if (pilot_step_ == 0) variational_.run(Phase::warmup);
  const VmcResult variational = variational_.result().value();

  std::vector<double> steps = plan_.time_steps;
  Forecast sweeps{std::vector(steps.size(), 0.0), std::vector(steps.size(), 0.0)};
  if (plan_.chooses_time_steps || length.target_error > 0) {
    if (pilot_step_ == 0) ensemble_.rewind();
    pilot_step_ = largest_time_step(model, ensemble_.trial(), variational.move.step,
                                    variational.acceptance, variational.energy.variance);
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

bool BranchingDmc::extend() {
  const LengthPlan& length = plan_.length;
  const auto grow = [&](const auto& growth_of) {
    bool grew = false;
    for (std::size_t k = 0; k < populations_.size(); ++k)
      grew = populations_[k].schedule().grow(length, growth_of(k)) || grew;
    return grew;
  };
  if (length.target_error == 0) return grow([](std::size_t) { return HUGE_VAL; });

  std::vector<double> steps, noises;
  std::vector<PopulationEnergy> energies;
  for (const Population& population : populations_) {
    steps.push_back(population.time_step());
    energies.push_back(population.energy().value());
  }
  const double error = zero_step_energy(steps, energies).energy.error;
  const double freedom = energies[std::ranges::min_element(steps) - steps.begin()].freedom;
  bool trusted = freedom >= kTrustedFreedom;
  for (std::size_t k = 0; k < steps.size(); ++k) {
    trusted = trusted && energies[k].freedom >= kLeastFreedom;
    noises.push_back(energies[k].error * energies[k].error *
                     static_cast<double>(populations_[k].done()));
  }
  if (trusted && error <= length.target_error) return false;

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

void BranchingDmc::run() {
  if (!populations_.front().schedule().started()) begin();
  ensemble_.supervisor().enter(Phase::warmup);
  Population& leader = *std::ranges::max_element(populations_, {}, &Population::time_step);
  leader.equilibrate(plan_.equilibration);
  for (Population& population : populations_) {
    plan_.equilibration ? population.equilibrate(plan_.equilibration) : population.follow(leader);
    population.schedule().revise(plan_.length, population.done());
  }
  ensemble_.supervisor().enter(Phase::sampling);
  const double pure_time = plan_.projection_time.value_or(
      kForwardTime * relaxation_time_after(variational_.warmup(), ensemble_.model()));
  const Population& finest = *std::ranges::min_element(populations_, {}, &Population::time_step);
  do {
    for (Population& population : populations_) {
      std::uint64_t done = 0, expected = 0;
      for (Population& other : populations_) {
        done += other.done();
        expected += other.schedule().expected();
      }
      population.advance(done - population.done(), expected, instruments_, pure_time,
                         &population == &finest && plan_.stored_walkers > 0);
    }
  } while (extend());
}

std::optional<DmcResult> BranchingDmc::result() {
  DmcResult result;
  std::vector<double> steps, acceptances;
  std::vector<PopulationEnergy> energies;
  std::vector<BranchingResult> points;
  std::vector<const StepHistograms*> histograms;
  for (Population& population : populations_) {
    histograms.push_back(&population.histograms());
    const auto point = population.result();
    if (!point) continue;
    result.points.push_back(points.emplace_back(*point));
    result.pure_time = population.pure_time();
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
  std::size_t count = SIZE_MAX;
  for (const BranchingResult& point : points)
    count = std::min(count, point.mixed_quantities.size());
  for (std::size_t k = 0; k < count; ++k) {
    (k < kObservables.size() ? result.mixed.*kObservables[k] : result.mixed_extras.emplace_back()) =
        at_zero_step(points, [&](const auto& point) { return point.mixed_quantities[k]; });
  }
  warn_of_drifting_wells(instruments_.quantities(), points, result);
  instruments_.complete(result, courses_of(points), histograms);
  return result;
}

}  // namespace driftwalk
