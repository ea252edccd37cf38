#pragma once

// The lowest states of one particle in a periodic box.

#include <string>

#include "driftwalk/system.hpp"
#include "periodic/harmonics.hpp"

namespace driftwalk {

struct Bands {
  /// Of each spin, without the factor exp(i twist · x), and with a mean square of 1. If they are
  /// real, each is the real part of its sum.
  std::array<std::vector<Harmonics>, 2> orbitals;
  std::array<std::vector<std::string>, 2> labels;
  std::vector<Place> sites;  ///< of a crystal
  bool is_real = true;
  bool open_shell = false;
  bool is_resolved = true;  ///< whether more waves would change nothing that matters
  /// For bosons, in place of orbitals: the real part of this sum is the logarithm of theirs.
  Harmonics logarithm;
};

/// `first`, and then the other waves that the orbitals have.
std::vector<Miller> waves_of(const Bands& bands, std::vector<Miller> first);

/// `twist` is a wave vector.
Bands solve_bands(const System& system, const Cell& cell, const Harmonics& potential,
                  const Place& twist);

}  // namespace driftwalk
