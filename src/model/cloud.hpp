#pragma once

// Estimates of a trapped cloud's size.

#include <array>

#include "driftwalk/system.hpp"

namespace driftwalk {

/// The root mean square of each coordinate without interaction.
std::array<double, 3> free_widths(const System& system);

/// How many times wider the repulsion makes the cloud.
double swelling(const System& system);

}  // namespace driftwalk
