#pragma once

#include "system/confinement.hpp"

namespace driftwalk {

/// The vector potential A = (-along_x y, along_y x) of a uniform field along_x + along_y, with x
/// and y measured from the centre. The kinetic energy is (p - A)²/2.
struct Gauge {
  Place centre{};
  double along_x = 0;
  double along_y = 0;

  bool acts() const { return along_x != 0 || along_y != 0; }
  Place at(const Place& x) const {
    return {-along_x * (x[1] - centre[1]), along_y * (x[0] - centre[0]), 0};
  }
};

}  // namespace driftwalk
