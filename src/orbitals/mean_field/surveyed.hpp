#pragma once

#include "orbitals/mean_field/one_body_states.hpp"

namespace driftwalk {

struct Surveyed {
  Terrain terrain;
  OneBodyStates states;
};

/// For each product, its overlap with a smooth function that has no symmetry. A state's sign is
/// that of its own overlap.
Eigen::VectorXd sign_probe(const OneBodyStates& states);

}  // namespace driftwalk
