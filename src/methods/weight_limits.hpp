#pragma once

// What keeps the weights of diffusion Monte Carlo finite, by either route.

#include "methods/dmc_plan.hpp"

namespace driftwalk {

/// The limit on |E_L - reference| in the weights, for a local energy of this standard deviation.
double energy_limit(const Model& model, double time_step, double deviation);

/// Adds the warnings of clipped weights and stuck walkers to the point's energy.
void warn_of_rough_steps(PopulationResult& point, double walker_steps);

[[noreturn]] void fail_for_weights();

}  // namespace driftwalk
