#pragma once

#include "io/json.hpp"
#include "methods/ladder.hpp"

namespace driftwalk {

/// Sets "states" to those below an excited one, and "overlaps" to its overlaps with them.
void add_lower_states(Json& summary, const Model& model, const Ladder& ladder);

}  // namespace driftwalk
