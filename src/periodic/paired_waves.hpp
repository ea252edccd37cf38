#pragma once

#include "periodic/bands.hpp"

namespace driftwalk {

/// The shells of cosines and sines between which pairs of opposite spin move.
struct PairedWaves {
  Bands bands;            ///< all of them, as the orbitals of spin up
  std::vector<int> ends;  ///< of each shell
};

/// They are empty unless both spins fill the same shells of real plane waves.
PairedWaves paired_waves(const System& system, const Cell& cell, const Bands& filled);

}  // namespace driftwalk
