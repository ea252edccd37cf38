#pragma once

// The features of a particle's own position (model/many_body_terms.hpp), with their derivatives.

#include <cmath>
#include <numbers>

#include "trial/many_body_terms.hpp"
#include "wavefunction/one_body_factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A symmetric matrix: its diagonal, then √2 times the rest, so that dot() is the trace of a
/// product.
template <class Point>
struct Symmetric {
  static constexpr int kDim = Point::kDim;
  using Elements = PackedPoint<kDim*(kDim + 1) / 2, Point::Real::kLanes>;

  static constexpr int index(int a, int b) { return a == b ? a : kDim + a + b - 1; }
  static constexpr double weight(int a, int b) { return a == b ? 1 : std::numbers::sqrt2; }

  DRIFTWALK_INLINE static Point times(const Elements& matrix, const Point& u) {
    Point result;
    for (int a = 0; a < kDim; ++a) {
      typename Point::Real rest = 0;
      for (int b = 0; b < kDim; ++b) {
        if (b != a) rest = fma(matrix[index(a, b)], u[b], rest);
      }
      result[a] = fma(rest, 1 / std::numbers::sqrt2, matrix[a] * u[a]);
    }
    return result;
  }
};

template <class Point, class Real = typename Point::Real>
OneBodyValue<Real, Point> one_body_scalar(const OneBodyFeature& feature, const Point& x) {
  using Form = OneBodyFeature::Form;
  OneBodyValue<Real, Point> sum{feature.form == Form::one ? 1 : 0, Point::zero(), 0};
  const Place& weights = feature.weights;
  const double trace = weights[0] + weights[1] + weights[2];
  for (const Place& centre : feature.centres) {
    const Point d = x - Point::at(centre);
    Point scaled;
    for (int a = 0; a < Point::kDim; ++a) scaled[a] = d[a] * weights[a];
    const Real one_more = dot(scaled, d) + 1, rest = reciprocal(one_more);
    if (feature.form == Form::odd) {
      const Point axis = Point::at(weights) * (1 / std::sqrt(trace));
      const Real root = inverse_sqrt(one_more), value = dot(axis, d) * root;
      sum = {sum.value + value, fma(axis, rest * root, sum.slope),
             fnma(value * rest * rest, 3 * trace, sum.laplacian)};
      continue;
    }
    const Real t = 1 - rest, rate = 2 * rest * rest;
    const Point slope = scaled * rate;
    const Real laplacian = rate * fnma(4 * rest, square(scaled), trace);
    if (feature.form == Form::t) {
      sum = {sum.value + t, sum.slope + slope, sum.laplacian + laplacian};
    } else {
      sum = {fma(t, t, sum.value), fma(slope, 2 * t, sum.slope),
             fma(fma(t, laplacian, square(slope)), 2, sum.laplacian)};
    }
  }
  return sum;
}

template <class Point, class Matrix = Symmetric<Point>>
OneBodyValue<Point, typename Matrix::Elements> one_body_vector(const OneBodyFeature& feature,
                                                               const Point& x) {
  using Real = typename Point::Real;
  OneBodyValue<Point, typename Matrix::Elements> sum{Point::zero(), Matrix::Elements::zero(),
                                                     Point::zero()};
  const Place& weights = feature.weights;
  for (const Place& centre : feature.centres) {
    const Point d = x - Point::at(centre);
    if (feature.form == OneBodyFeature::Form::linear) {
      for (int a = 0; a < Point::kDim; ++a) {
        sum.value[a] = fma(d[a], weights[a], sum.value[a]);
        sum.slope[a] += weights[a];
      }
      continue;
    }
    const Real rest = reciprocal(fma(square(d), weights[0], 1));
    const Real rate = rest * rest * (-2 * weights[0]);
    sum.value = fma(d, rest, sum.value);
    sum.laplacian = fma(d, rate * fma(rest, 4, Point::kDim - 2), sum.laplacian);
    for (int a = 0; a < Point::kDim; ++a) {
      sum.slope[a] += rest;
      for (int b = 0; b <= a; ++b)
        sum.slope[Matrix::index(a, b)] += d[a] * d[b] * (rate * Matrix::weight(a, b));
    }
  }
  return sum;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
