#pragma once

#include <string>
#include <vector>

#include "drivers/sweep_grid.hpp"

namespace driftwalk {

/// Reads --vary, --across and --steps, or for a gap --between and --estimator. Throws InputError.
SweepGrid parse_sweep_grid(const JobRecord& job, std::vector<std::string>& warnings);

}  // namespace driftwalk
