#pragma once

// Functions with the period of a cell, as sums of plane waves.

#include <complex>
#include <map>

#include "system/cell.hpp"
#include "system/confinement.hpp"

namespace driftwalk {

/// Σ amplitude exp(i G · x)
using Harmonics = std::map<Miller, std::complex<double>>;

/// Those that matter, without the constant. Throws InputError unless the potential is finite and
/// has the period of the cell.
Harmonics harmonics_of(const Cell& cell, const PotentialAt& potential);

/// The shortest forward waves, up to `most`, of the lattice that the strongest harmonics span. None
/// of a set with one length is left out, unless it is the first.
std::vector<Miller> overtones_of(const Cell& cell, const Harmonics& harmonics, std::size_t most);

}  // namespace driftwalk
