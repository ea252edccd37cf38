#pragma once

#include "system/cell.hpp"
#include "system/pair_force.hpp"

namespace driftwalk {

/// A pair potential in a box: charge/r gets Ewald sums, and the rest is cut at the cell's reach.
struct PairCut {
  /// Throws InputError if the energy per particle would not be finite in a large box.
  PairCut(const Cell& cell, const PairForce& force, int particles);

  double charge = 0;      ///< the limit of r V(r) far away
  bool has_rest = false;  ///< besides that, and a contact or a core
  bool repeats = false;   ///< V has the period of the ring, so nothing is cut
  double tail = 0;        ///< per particle: the rest beyond the reach, for g(r) = 1
};

}  // namespace driftwalk
