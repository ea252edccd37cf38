#pragma once

#include <map>
#include <vector>

#include "orbitals/states/fillings.hpp"

namespace driftwalk {

/// The rows of the Coulomb repulsion at ω = 1, between fillings that agree in Σ p and in Σ q.
std::vector<Expansion> coulomb_matrix(const std::map<Filling, int>& numbers);

}  // namespace driftwalk
