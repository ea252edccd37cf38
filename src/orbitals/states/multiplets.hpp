#pragma once

// Sums of fillings that have a total spin.

#include <vector>

#include "orbitals/states/fillings.hpp"

namespace driftwalk {

/// No state keeps more fillings than this.
inline constexpr std::size_t kMostProducts = 300;

/// All ways to give the spins to one set of orbitals, and at L = 0 to its mirror image.
using Multiplet = std::vector<Filling>;

/// Those that hold the fillings, until there are `limit` fillings in all. It leaves out those that
/// are too large to keep.
std::vector<Multiplet> multiplets_of(const std::vector<Filling>& fillings, bool with_mirror,
                                     std::size_t limit);

/// An orthonormal basis of the sums whose total spin is their spin along z. Unless `parity` is 0,
/// y → -y multiplies them by it.
std::vector<std::vector<double>> spin_states(const Multiplet& multiplet, int parity);

}  // namespace driftwalk
