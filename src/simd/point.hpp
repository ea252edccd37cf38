#pragma once

#include <array>
#include <vector>

#include "simd/math.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A vector in `Dim` dimensions, one per chain. Kernels are templates over this type.
template <int Dim, int Width, class Number = double>
struct PackedPoint {
  static constexpr int kDim = Dim;
  using Real = Pack<Width, Number>;
  using Mask = PackMask<Width>;

  Real axis[Dim];

  DRIFTWALK_INLINE static PackedPoint zero() {
    PackedPoint result;
    for (int d = 0; d < Dim; ++d) result[d] = 0;
    return result;
  }

  DRIFTWALK_INLINE static PackedPoint at(const std::array<double, 3>& place) {
    PackedPoint result;
    for (int d = 0; d < Dim; ++d) result[d] = place[d];
    return result;
  }

  DRIFTWALK_INLINE Real& operator[](int d) { return axis[d]; }
  DRIFTWALK_INLINE const Real& operator[](int d) const { return axis[d]; }

  DRIFTWALK_INLINE PackedPoint operator+(const PackedPoint& b) const {
    PackedPoint result;
    for (int d = 0; d < Dim; ++d) result[d] = axis[d] + b[d];
    return result;
  }
  DRIFTWALK_INLINE PackedPoint operator-(const PackedPoint& b) const {
    PackedPoint result;
    for (int d = 0; d < Dim; ++d) result[d] = axis[d] - b[d];
    return result;
  }
  DRIFTWALK_INLINE PackedPoint operator*(const Real& scale) const {
    PackedPoint result;
    for (int d = 0; d < Dim; ++d) result[d] = axis[d] * scale;
    return result;
  }
  DRIFTWALK_INLINE void operator+=(const PackedPoint& b) { *this = *this + b; }
};

template <int Dim>
using GroupPoint = PackedPoint<Dim, kGroupSize>;

template <class Point>
using Positions = std::vector<Point>;

/// scale a + b
template <int D, int W, class T>
DRIFTWALK_INLINE PackedPoint<D, W, T> fma(const PackedPoint<D, W, T>& a, const Operand<W, T>& scale,
                                          const PackedPoint<D, W, T>& b) {
  PackedPoint<D, W, T> result;
  for (int d = 0; d < D; ++d) result[d] = fma(a[d], scale, b[d]);
  return result;
}

template <int D, int W, class T>
DRIFTWALK_INLINE Pack<W, T> dot(const PackedPoint<D, W, T>& a, const PackedPoint<D, W, T>& b) {
  Pack<W, T> sum = a[0] * b[0];
  for (int d = 1; d < D; ++d) sum = fma(a[d], b[d], sum);
  return sum;
}

template <int D, int W, class T>
DRIFTWALK_INLINE Pack<W, T> square(const PackedPoint<D, W, T>& a) {
  return dot(a, a);
}

/// A cheap upper bound of |a|.
template <int D, int W>
DRIFTWALK_INLINE Pack<W> taxicab_length(const PackedPoint<D, W>& a) {
  Pack<W> sum = abs(a[0]);
  for (int d = 1; d < D; ++d) sum += abs(a[d]);
  return sum;
}

template <int D, int W>
DRIFTWALK_INLINE PackedPoint<D, W> select(const PackMask<W>& mask, const PackedPoint<D, W>& yes,
                                          const PackedPoint<D, W>& no) {
  PackedPoint<D, W> result;
  for (int d = 0; d < D; ++d) result[d] = select(mask, yes[d], no[d]);
  return result;
}

template <int D, int W>
DRIFTWALK_INLINE PackedPoint<D, kSliceLanes<W>> cut(const PackedPoint<D, W>& a, int lane) {
  PackedPoint<D, kSliceLanes<W>> result;
  for (int d = 0; d < D; ++d) result[d] = cut(a[d], lane);
  return result;
}

template <int D, int W>
DRIFTWALK_INLINE void paste(const PackedPoint<D, kSliceLanes<W>>& slice, PackedPoint<D, W>& to,
                            int lane) {
  for (int d = 0; d < D; ++d) paste(slice[d], to[d], lane);
}

/// The vector from particle b to particle a (system/space.hpp).
template <int D, int W, class T>
DRIFTWALK_INLINE PackedPoint<D, W, T> separation(const PackedPoint<D, W, T>& a,
                                                 const PackedPoint<D, W, T>& b) {
  return a - b;
}

template <class Real>
struct Length {
  Real r;
  Real over_r;
};

template <int D, int W>
DRIFTWALK_INLINE Length<Pack<W>> length(const PackedPoint<D, W>& a) {
  const Pack<W> r2 = square(a);
  const Pack<W> over_r = inverse_sqrt(r2);
  return {r2 * over_r, over_r};
}

/// Σ r_ij and Σ 1/r_ij over all pairs.
template <class Real>
struct PairMoments {
  Real distance;
  Real inverse_distance;
};

template <class Point>
PairMoments<typename Point::Real> pair_moments(const Positions<Point>& x) {
  PairMoments<typename Point::Real> sums{0, 0};
  for (std::size_t i = 1; i < x.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const auto [r, over_r] = length(separation(x[i], x[j]));
      sums.distance += r;
      sums.inverse_distance += over_r;
    }
  }
  return sums;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
