#pragma once

#include "periodic/crystal_start.hpp"

namespace driftwalk {

/// The places of least energy for smeared charges, with those of spin up first. Like spins keep
/// apart.
std::vector<Place> crystal_sites(const CrystalProblem& problem);

}  // namespace driftwalk
