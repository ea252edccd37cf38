#pragma once

#include <vector>

#include "system/wells.hpp"

namespace driftwalk {

/// Throws InputError unless the system's occupation, if it has one, suits these wells.
void validate_occupation(const System& system, const std::vector<WellSite>& wells);

}  // namespace driftwalk
