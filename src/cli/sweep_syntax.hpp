#pragma once

#include <string>
#include <vector>

#include "drivers/sweep_grid.hpp"

namespace driftwalk {

/// Reads the values of --vary and --steps. Throws InputError.
SweepGrid parse_sweep_grid(const std::string& vary, const std::string& steps,
                           std::vector<std::string>& warnings);

}  // namespace driftwalk
