#pragma once

#include "driftwalk/error.hpp"
#include "driftwalk/system.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Real>
struct PotentialTerms {
  Real energy;  ///< V
  Real virial;  ///< Σ_i x_i · ∇_i V
};

/// An interaction is a function of the positions. The sums over pairs come at no cost.
template <class Point>
using Potential = PotentialTerms<typename Point::Real> (*)(
    const System&, const Positions<Point>&, const PairMoments<typename Point::Real>&);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
