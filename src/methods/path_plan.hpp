#pragma once

// The time steps, the projection time and the lengths of a run with path weights, and what they
// leave of bias. docs/dmc.md has the measurements behind the numbers.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "methods/dmc_plan.hpp"

namespace driftwalk {

/// A path is kept in links of a few steps. These are the projection times, in links.
struct PathWindows {
  int steps = 0;  ///< of a link
  int energy = 0;
  int pure = 0;  ///< on each side; a multiple of 4

  /// `memory` is as in PathPilot. A link divides any `bin`.
  static PathWindows of(double time_step, double time, double memory,
                        std::optional<std::uint64_t> bin);

  /// The steps, after the first `energy` links, from which on every estimate has enough samples.
  std::uint64_t least_steps() const { return std::uint64_t{1} * steps * (3 * pure + 1 - energy); }

  template <class Visit>
  void fields(Visit& visit) {
    visit("steps", steps);
    visit("energy", energy);
    visit("pure", pure);
  }
};

/// What a short run at the largest time step measured.
struct PathPilot {
  double memory = 0;  ///< the relaxation time, or more if the run showed a slower mode
  double time_step = 0;
  double acceptance = 1;
  double time_share = 1;        ///< the effective step over the time step
  bool has_own_clocks = false;  ///< whether the run that follows is to have them
  double variance = 0;
  double gain = 0;        ///< |Δ|, by which diffusion lowers the variational energy
  double slow_share = 0;  ///< of it, which comes after half a memory
  double noise = 0;  ///< (error of Δ / Δ)², times all walkers' time over the projection time
  double variational_noise = 0;  ///< the squared error of the energy after one sample

  template <class Visit>
  void fields(Visit& visit) {
    visit("memory", memory);
    visit("time_step", time_step);
    visit("acceptance", acceptance);
    visit("time_share", time_share);
    visit("has_own_clocks", has_own_clocks);
    visit("variance", variance);
    visit("gain", gain);
    visit("slow_share", slow_share);
    visit("noise", noise);
    visit("variational_noise", variational_noise);
  }
};

/// What a plan settles for the whole run, besides its time steps.
struct Projection {
  double time = 0;  ///< of the energy
  /// The squared bias counts so many times in a StepBlend. With more, the blend extrapolates
  /// further.
  double bias_weight = 0;

  template <class Visit>
  void fields(Visit& visit) {
    visit("time", time);
    visit("bias_weight", bias_weight);
  }
};

struct PathPlan {
  std::vector<double> time_steps;
  Projection projection;
  std::vector<double> sweeps;  ///< of each walker, at each time step
  double variational_sweeps = 0;
  double error = 0;  ///< that it expects

  double cost() const;
};

/// `length` is that of each of the `walkers`.
PathPlan plan_paths(const Model& model, const PathPilot& pilot, const DmcPlan& asked,
                    const LengthPlan& length, std::uint64_t walkers);

/// The steps that a time step needs for all that is asked.
std::uint64_t least_steps(const PathWindows& windows, const DmcPlan& asked);

/// How Δ at zero time step is made of those at the time steps.
struct StepBlend {
  std::vector<double> shares;  ///< with the sum 1
  double error = 0;            ///< expected from the noise, over Δ
  double bias = 0;             ///< about what is left, over Δ
};

/// The blend with the least noise and bias together. Noisy points are averaged, and precise ones
/// extrapolated. `samples` are over all walkers.
StepBlend blend_of(const Model& model, const PathPilot& pilot, const Projection& projection,
                   std::span<const double> steps, std::span<const double> samples);

/// What a longer projection would add, over what the second half of this `time` did.
double tail_ratio(double time, double memory);

/// The variational energy plus the blend of the `gains`, with the error of their noise alone.
ZeroStep blended_energy(const Estimate& variational, std::span<const double> steps,
                        std::span<const double> shares, std::span<const Estimate> gains);

/// For the energy of one time step, which has its variance and its samples.
void complete_path_energy(EnergyAnalysis& energy, const Estimate& variational, const Estimate& gain,
                          std::uint64_t walkers);

/// Σ share · value, for independent values.
Estimate blended(std::span<const double> shares, std::span<const Estimate> values);

}  // namespace driftwalk
