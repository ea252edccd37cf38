#pragma once

// Charges in a wire or a sheet: a cloud that is far thinner along some axes than along the others
// (docs/trial-functions.md). They keep apart as in fewer dimensions, and the cusp shows only within
// the cloud's thickness.

#include "trial/pair_shapes.hpp"

namespace driftwalk {

/// Whether the system is of that kind.
bool is_squeezed(const Model& model);

/// How many axes are not thin.
int wide_axes(const Model& model);

/// The system must be squeezed.
PairShapes squeezed_pairs(const Model& model);

}  // namespace driftwalk
