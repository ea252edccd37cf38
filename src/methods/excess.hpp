#pragma once

#include "model/model.hpp"

namespace driftwalk {

/// About how far a variational energy lies above that of its state, as the variance of the local
/// energy tells. It is good to a factor of about three (docs/gaps.md).
double variational_excess(const Model& model, const TrialFunction& trial, double variance);

/// The same for DMC, which is exact unless the trial function's nodes or phase are in doubt.
double projected_excess(const Model& model, const TrialFunction& trial, double variance);

}  // namespace driftwalk
