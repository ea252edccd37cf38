#pragma once

// Moves that no barrier stops: a particle jumps to the like place in another well, or two of
// opposite spin trade places. In an excited state a particle also leaps, since the nodes part it
// into unlike pockets.

#include <array>
#include <span>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

/// Whether the system has wells between which a walk may be slow to cross.
bool has_barriers(const Model& model);
bool needs_hops(const Model& model);

class Hops {
 public:
  using Draws = std::array<double, 3>;  ///< uniform in (0, 1)

  explicit Hops(const Model& model);

  bool has_jumps() const { return share_of_trades_ < 1; }
  bool has_trades() const { return share_of_trades_ > 0; }

  /// These change the positions, and return the logarithm of what the odds take besides |Ψ|²: a
  /// jump's change of volume, or a very low number if it could not be reversed.
  double jump(Place& x, double draw) const;
  double trade(std::span<Place> x, double up_draw, double down_draw) const;
  /// Along an axis, or towards or away from its well's centre.
  double leap(Place& x, double kind_draw, double draw) const;
  /// Any of them.
  double propose(std::span<Place> x, Draws draws) const;

 private:
  std::vector<WellSite> wells_;
  int dim_;
  int up_;
  double share_of_trades_;
  double share_of_leaps_ = 0;
  Place reach_{};
};

}  // namespace driftwalk
