#pragma once

#include "orbitals/states/dot_state.hpp"

namespace driftwalk {

/// Degenerate perturbation theory, for up ≥ down and an angular momentum that is not negative.
/// Throws InputError if every sum with this spin is too long.
DotState lowest_state(int up, int down, int angular_momentum);

}  // namespace driftwalk
