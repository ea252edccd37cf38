#pragma once

// Where the Jastrow factor of a box starts from (docs/periodic-method.md).

#include <functional>

#include "periodic/pair_cut.hpp"

namespace driftwalk {

/// The exponent U of one kind of pair, against its distance from any core. U and its slope vanish
/// at the cell's reach.
struct HealedPair {
  std::function<double(double)> exponent = [](double /*distance*/) { return 0.0; };
  double cusp = 0;     ///< the slope at 0
  double detail = 1;   ///< the shortest length that matters
  double hole = 0;     ///< hardly any pair comes closer
  double kinetic = 0;  ///< per particle, at the whole density
};

struct PairInBox {
  const Cell& cell;
  const PairForce& force;
  const PairCut& cut;
  double density;
  double spacing;  ///< r_s
  double mass;
};

/// Like fermions `have_node`.
HealedPair healed_pair(const PairInBox& problem, bool have_node);

}  // namespace driftwalk
