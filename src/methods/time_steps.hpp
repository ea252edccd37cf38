#pragma once

// The time steps of diffusion Monte Carlo: which to take, how long to run each, and what the
// energies at them say about the energy at zero.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "methods/vmc.hpp"
#include "statistics/extrapolation.hpp"
#include "statistics/population_series.hpp"

namespace driftwalk {

/// The model's, or more if a warm-up shows that the cloud breathes more slowly, as that of an
/// anion.
double relaxation_time_after(const Warmup& warmup, const Model& model);

/// Steps from the system's scales alone. They size a job until its real ones are chosen.
std::vector<double> nominal_time_steps(const Model& model);

/// How many steps a run takes by default, if this is its smallest.
std::uint64_t usual_steps(const Model& model, const TrialFunction& trial, double time_step);

/// The largest step worth trying, from the step, the acceptance and the variance of a variational
/// run.
double largest_time_step(const Model& model, const TrialFunction& trial, double step,
                         double acceptance, double variance);

/// Round numbers from `largest` down, each about a tenth below the last, over three decades.
std::vector<double> round_steps_from(double largest);

/// The rejected moves at a time step, from the acceptance at another.
double rejections_at(double step, double other_step, double acceptance);

/// Sweeps at each step for one at the smallest.
std::vector<double> shares_of(std::span<const double> steps);

/// What a run of unweighted walkers at largest_time_step() measured.
struct Pilot {
  double time_step = 0;
  double variance = 0;          ///< of the local energy
  double correlation_time = 0;  ///< tau times the time step, for small steps
  double acceptance = 1;
};

/// The run that gives a Pilot. It goes on from chains that are warm.
VmcPlan pilot_plan(const Model& model, double time_step, std::uint64_t walkers);
Pilot pilot_of(const VmcResult& run);

/// The sweeps at each time step that reach `error` at the least cost. `noises` are the squared
/// errors that each would have after one sweep.
std::vector<double> sweeps_for_error(std::span<const double> steps, std::span<const double> noises,
                                     double error);

/// The sweeps at each time step that a run for a target error should take, by the pilot: `least`
/// for an error that can be trusted, and `expected` for the target.
struct Forecast {
  std::vector<double> least;
  std::vector<double> expected;
};
Forecast forecast(const Pilot& pilot, std::span<const double> steps, double target_error,
                  std::uint64_t walkers);

/// Three steps, as large as they can be while the line through their energies misses the energy at
/// zero by no more than about a quarter of the error that the run will have.
std::vector<double> choose_time_steps(const Model& model, const Pilot& pilot,
                                      const LengthPlan& length, std::uint64_t walkers);

/// How far that line may miss, for these energies and acceptances.
double extrapolation_bias(const Model& model, std::span<const double> steps,
                          std::span<const PopulationEnergy> energies,
                          std::span<const double> acceptances);

/// The errors of the time steps are too noisy for a result if they have less freedom than this.
inline constexpr double kLeastFreedom = 15;

struct ZeroStep {
  Estimate energy;                       ///< one point stands for itself
  std::optional<LineFit> fit;            ///< if there are several
  std::optional<double> time_step_bias;  ///< how large it may be, if there is one
  std::vector<std::string> warnings;
};

void warn_of_bad_fit(const LineFit& fit, std::vector<std::string>& warnings);

/// Pools the errors of `energies`, and extrapolates.
ZeroStep zero_step_energy(std::span<const double> steps, std::span<PopulationEnergy> energies);

}  // namespace driftwalk
