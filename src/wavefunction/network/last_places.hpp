#pragma once

#include <bitset>

#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using Chains = std::bitset<kGroupSize>;

/// Where each chain stood when some result was last worked out. A search measures right after a
/// move, so most chains stand at their proposal, and the others where they were last measured.
template <class Point>
class LastPlaces {
 public:
  /// Returns the chains that stand elsewhere now.
  Chains move_to(const Positions<Point>& x) {
    typename Point::Real apart = places_.empty() ? 1 : 0;
    for (std::size_t i = 0; i < places_.size(); ++i) apart += taxicab_length(x[i] - places_[i]);
    places_ = x;
    Lanes distances;
    apart.store(distances.data());
    Chains moved;
    for (int chain = 0; chain < kGroupSize; ++chain) moved[chain] = distances[chain] != 0;
    return moved;
  }

 private:
  Positions<Point> places_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
