#pragma once

#include <string>
#include <vector>

#include "drivers/sweep_grid.hpp"

namespace driftwalk {

/// Whether these options ask for the average over twists, and not for one of its twists.
bool asks_for_twists(const OptionValues& options);

/// Whether the job is carried out as other jobs, each in a directory of its own.
bool has_steps(const JobRecord& job);

/// Reads --vary, --across and --steps, or for a gap --between and --estimator. Throws InputError.
SweepGrid parse_sweep_grid(const JobRecord& job, std::vector<std::string>& warnings);

}  // namespace driftwalk
