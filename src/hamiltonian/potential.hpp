#pragma once

#include "driftwalk/error.hpp"
#include "driftwalk/system.hpp"
#include "simd/point.hpp"

DRIFTWALK_KERNEL_BEGIN

template <class Real>
struct PotentialTerms {
  Real energy;  ///< V
  Real virial;  ///< Σ_i x_i · ∇_i V
};

/// A potential is a function of the positions. The sums over pairs come at no cost.
template <class Point>
using Potential = PotentialTerms<typename Point::Real> (*)(
    const System&, const Positions<Point>&, const PairMoments<typename Point::Real>&);

DRIFTWALK_KERNEL_END
