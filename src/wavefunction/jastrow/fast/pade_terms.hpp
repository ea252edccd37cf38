#pragma once

#include "wavefunction/factor.hpp"
#include "wavefunction/jastrow/fast/rough_pairs.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé terms of one particle with its partners, in either precision.
template <class Vector, class Number = typename Vector::Real>
struct PadeTerms {
  Number value;
  Vector gradient;

  DRIFTWALK_INLINE PadeTerms() : value(0), gradient(Vector::zero()) {}

  DRIFTWALK_INLINE void scale(const Number& factor) {
    value *= factor;
    gradient = gradient * factor;
  }
  DRIFTWALK_INLINE void add(const Vector& d, const PadePair<Number>& pair, const Number& weight) {
    const Number wq = (pair.r * weight) * pair.inverse;
    value = fma(pair.r, wq, value);
    gradient = fma(d, wq * pair.inverse, gradient);
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
