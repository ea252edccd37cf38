#pragma once

#include "orbitals/mean_field/fragments.hpp"

namespace driftwalk {

/// From the lowest orbitals of `field`, which are those of `basis`.
Configurations nuclear_configurations(const System& system, const NuclearGrid& grid,
                                      const OrbitalsOnGrid& basis, const MeanField& field);

}  // namespace driftwalk
