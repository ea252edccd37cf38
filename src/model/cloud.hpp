#pragma once

// Estimates of a trapped cloud's size.

#include "model/confinement.hpp"

namespace driftwalk {

/// That of the parabolic trap with the system's frequencies.
Cloud trap_cloud(const System& system);

/// How many times wider the repulsion makes the cloud.
double swelling(const System& system);

}  // namespace driftwalk
