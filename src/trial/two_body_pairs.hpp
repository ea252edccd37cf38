#pragma once

#include "trial/pair_shapes.hpp"

namespace driftwalk {

/// The pair factor of any interaction, from its two-body problem (docs/interactions.md).
PairShapes two_body_pairs(const Model& model);

}  // namespace driftwalk
