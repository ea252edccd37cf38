#pragma once

// Estimates of a trapped cloud's size.

#include "model/model.hpp"

namespace driftwalk {

/// That of the parabolic trap with the system's frequencies.
Cloud trap_cloud(const System& system);

/// How many times wider the repulsion makes the cloud.
double swelling(const Model& model);

/// About the distance between neighbours, if only the axes that are not 0 count.
double spacing_of(const Model& model, const Place& axes);

}  // namespace driftwalk
