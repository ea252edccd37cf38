#pragma once

// The ways to put fermions into circular orbitals with a given angular momentum and the fewest
// quanta, and the operators that lead from one way to another.

#include <vector>

#include "orbitals/states/dot_state.hpp"

namespace driftwalk {

struct SpinOrbital {
  int spin;  ///< 0 for up
  CircularOrbital orbital;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 means the implied comparison with 0
  auto operator<=>(const SpinOrbital&) const = default;
};

/// In order, which sets the sign of the determinant.
using Filling = std::vector<SpinOrbital>;

/// The least Σ q. The angular momentum must not be negative.
int least_lowering(int up, int down, int angular_momentum);

/// Up to `limit` of the fillings that have it.
std::vector<Filling> lowest_fillings(int up, int down, int angular_momentum, std::size_t limit);

/// a† and a. Each changes the filling and returns the sign, or returns 0.
int create(Filling& filling, const SpinOrbital& place);
int annihilate(Filling& filling, const SpinOrbital& place);

}  // namespace driftwalk
