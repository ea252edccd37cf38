#pragma once

// The global search for a potential's wells (docs/systems.md).

#include <array>
#include <optional>
#include <vector>

#include "orbitals/mean_field/survey.hpp"
#include "system/pair_force.hpp"

namespace driftwalk {

inline constexpr std::size_t kMostWells = 32;

struct Terrain {
  /// Those that are low enough to take a particle, in order of x, then y, then z.
  std::vector<Minimum> wells;
  std::array<Range, 3> floor{};  ///< it holds all minima, also those that no barrier parts
  double spacing = 0;            ///< about that of the levels in the best well
  std::optional<double> escape;  ///< as in MeanField
  bool has_more_wells = false;   ///< than kMostWells
};

/// Throws InputError if the potential has no well below what it comes to far away.
Terrain find_wells(const System& system, const PairForce& force, const PotentialAt& potential);

}  // namespace driftwalk
