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
  DRIFTWALK_INLINE void add(const Vector& d, const PadePair<Number>& pair, const Number& weight) {
    const Number wq = (pair.r * weight) * pair.inverse;
    value = fma(pair.r, wq, value);
    gradient = fma(d, wq * pair.inverse, gradient);
  }
};

/// Of particle i at y, in double precision.
template <class Point, class Pade>
PadeTerms<Point> exact_pade_terms(const Pade& function, double beta, int up,
                                  const Positions<Point>& x, int i, const Point& y) {
  PadeTerms<Point> sum;
  for (int j = 0; j < std::ssize(x); ++j) {
    if (j == i) continue;
    const Point d = y - x[j];
    const typename Point::Real r2 = square(d), r = root(r2);
    sum.add(d, {r, reciprocal(fma(r2, beta, r))}, function.weight((i < up) == (j < up)));
  }
  return sum;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
