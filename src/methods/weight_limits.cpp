#include "methods/weight_limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace driftwalk {

/// It has to grow as 1/√τ, for then the bias from
/// the local energy's divergence at nodes and hard cores is linear in τ. It has to be many standard
/// deviations, or that bias is large and bends. And one step must not much more than double a
/// weight.
double energy_limit(const Model& model, double time_step, double deviation) {
  // Zen et al., Phys. Rev. B 93, 241118, in the system's energy unit.
  const double least = 0.2 * std::sqrt(model.particles / (model.shortest_time() * time_step));
  return std::max(least, std::min(2 * std::sqrt(deviation / time_step), 0.7 / time_step));
}

void warn_of_rough_steps(PopulationResult& point, double walker_steps) {
  if (point.clipped > 0.01 * walker_steps) {
    point.energy.warnings.push_back(
        fmt::format("{:.2g}% of the weights were clipped, which biases the energy; optimise the "
                    "trial function, or use a smaller --time-step",
                    100 * point.clipped / walker_steps));
  }
  if (point.stuck > 1e-4 * walker_steps) {
    point.energy.warnings.push_back(
        fmt::format("{:.2g}% of the walkers had a stuck particle, which may bias the energy; use a "
                    "smaller --time-step",
                    100 * point.stuck / walker_steps));
  }
}

void fail_for_weights() {
  throw std::runtime_error(
      "the walkers' weights are out of range; use a smaller --time-step, or optimise the trial "
      "function");
}

}  // namespace driftwalk
