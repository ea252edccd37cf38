#pragma once

// Charges in a wire or a sheet: a cloud that is far thinner along some axes than along the others
// (docs/trial-functions.md). They keep apart as in fewer dimensions, and the cusp shows only within
// the cloud's thickness.

#include <memory>

#include "model/pair_shapes.hpp"

namespace driftwalk {

/// Whether the system is of that kind.
bool is_squeezed(const System& system);

/// How many axes are not thin.
int wide_axes(const System& system);

/// The system must be squeezed. The last few are remembered.
std::shared_ptr<const PairShapes> squeezed_pairs_of(const System& system);

}  // namespace driftwalk
