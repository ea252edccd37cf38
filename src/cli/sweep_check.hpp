#pragma once

#include <string>

#include "cli/sweep_plan.hpp"
#include "parallel/world.hpp"

namespace driftwalk {

/// Resolves every step ahead of any work, so that a bad value at the last point is found at once,
/// and drops the options without effect. Every rank calls it. Throws SharedInputError.
void check_sweep(World& world, SweepPlan& plan, const std::string& directory);

}  // namespace driftwalk
