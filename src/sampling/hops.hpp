#pragma once

// Moves that no barrier stops: a particle jumps to the like place in another well, or two of
// opposite spin trade places.

#include <array>
#include <span>
#include <vector>

#include "model/wells.hpp"

namespace driftwalk {

/// Whether the system has wells between which a walk may be slow to cross.
bool needs_hops(const System& system);

class Hops {
 public:
  static constexpr int kSweepsBetween = 4;
  using Draws = std::array<double, 3>;  ///< uniform in (0, 1)

  explicit Hops(const System& system);

  /// Changes the positions, and returns the logarithm of what the odds take besides |Ψ|²: the
  /// jump's change of volume, or a very low number if it could not be reversed.
  double propose(std::span<Place> x, const Draws& draws) const;

 private:
  std::vector<WellSite> wells_;
  int dim_;
  int up_;
  double share_of_trades_;
};

}  // namespace driftwalk
