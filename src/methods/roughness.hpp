#pragma once

#include "methods/ensemble.hpp"

namespace driftwalk {

/// The mean absolute deviation of a trial function's local energy, where the chains stand.
double roughness(Ensemble& ensemble, const TrialFunction& trial);

}  // namespace driftwalk
