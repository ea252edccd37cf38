#pragma once

#include "driftwalk/error.hpp"
#include "model/model.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Real>
struct PotentialTerms {
  Real energy;  ///< V
  Real virial;  ///< Σ_i x_i · ∇_i V
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
