#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/jastrow/cubic_in_s.hpp"
#include "wavefunction/jastrow/fast/rough_pairs.hpp"
#include "wavefunction/jastrow/polynomial_parameters.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The derivatives of a CubicInS over all pairs, summed along with the rows of PadeSums.
template <class Point>
class CubicSums {
 public:
  using Real = typename Point::Real;
  using Variable = RadiusVariable<Real>;

  /// The derivatives of one particle's terms with s.
  struct Sums {
    /// The part of the gradient that comes through the pairs' distances, and not through the
    /// particle's own radius variable t. It lacks a factor 1/b², which is applied once at the end.
    Point by_d;
    Real by_t;
    Real half_by_tt;
  };

  template <bool with_value>
  struct RowVisitor {
    CubicSums& owner;
    const Point* x;
    const Variable* t;

    DRIFTWALK_INLINE void operator()(int i, const PadePair<Real>* row) const {
      owner.measure_s(row, i);
      for (int lane = 0; lane < Real::kLanes; lane += Slice::kLanes)
        owner.template add_row<with_value>(x, t, i, lane);
    }
  };

  CubicSums(const Model& model, const CubicInS<double>& pair)
      : pair_(pair),
        b_(polynomial_pair_length(model)),
        up_(model.up()),
        s_(model.particles),
        sums_(model.particles) {}

  /// The results below hold once the visitor has seen every row.
  template <bool with_value>
  DRIFTWALK_INLINE RowVisitor<with_value> begin(const Positions<Point>& x,
                                                const std::vector<Variable>& t) {
    value_ = laplacian_ = 0;
    return {*this, x.data(), t.data()};
  }

  const Sums& operator[](int i) const { return sums_[i]; }
  const Real& value() const { return value_; }
  /// b²/2 times the part of the Laplacian that has a derivative by s.
  const Real& laplacian() const { return laplacian_; }

 private:
  using Slice = Pack<kSliceLanes<Real::kLanes>>;

  /// Two pairs share a division.
  DRIFTWALK_INLINE void measure_s(const PadePair<Real>* row, std::ptrdiff_t size) {
    const double b = b_;
    Real* s = s_.data();
    std::ptrdiff_t j = 0;
    for (; j + 1 < size; j += 2) {
      const Real one = row[j].r + b, two = row[j + 1].r + b, over_both = reciprocal(one * two);
      s[j] = (row[j].r * two) * over_both;
      s[j + 1] = (row[j + 1].r * one) * over_both;
    }
    if (j < size) s[j] = row[j].r / (row[j].r + b);
  }

  DRIFTWALK_INLINE static void add_to(Real& sum, int lane, const Slice& a, const Slice& b) {
    paste(fma(a, b, cut(sum, lane)), sum, lane);
  }

  /// Adds the pairs of particle i with j < i to the sums of both.
  template <bool with_value>
  DRIFTWALK_INLINE void add_row(const Point* x, const Variable* all_t, int i, int lane) {
    const Real* all_s = s_.data();
    Sums* sums = sums_.data();
    const auto y = cut(x[i], lane);
    const Slice own_t = cut(all_t[i].value, lane), own_rate = cut(all_t[i].rate, lane);
    auto by_d = decltype(y)::zero();
    Slice by_t = 0, half_by_tt = 0, laplacian = cut(laplacian_, lane);
    auto h0 = pair_.coefficient(0, own_t), h1 = pair_.coefficient(1, own_t);
    const Slice base0 = h0.value.c0, base1 = h1.value.c0;
    for (int first = 0, end = 0; first < i; first = end) {
      end = std::min(first < up_ ? up_ : i, i);
      const double* two = pair_.two_body((i < up_) == (first < up_));
      const double h2 = two[2], h3 = two[3];
      h0.value.c0 = base0 + two[0];
      h1.value.c0 = base1 + two[1];
      for (std::ptrdiff_t j = first; j < end; ++j) {
        const Slice s = cut(all_s[j], lane), t = cut(all_t[j].value, lane);
        const Slice s2 = s * s, q = 1 - s, q3 = q * q * q;
        const auto partner = cut(x[j], lane), d = separation(y, partner);

        // The derivatives of h by t_i, and by t_j.
        const Slice own_high = h1.by_t(t) * s, own = h0.by_t(t) + own_high;
        const Slice other_high = fma(t + t, h1.value.c2, h1.value.c1) * s;
        const Slice other = fma(t + t, h0.value.c2, h0.value.c1) + other_high;
        by_t = fma(own, s2, by_t);
        half_by_tt = fma(fma(h1.half_by_tt(t), s, h0.half_by_tt(t)), s2, half_by_tt);
        add_to(sums[j].by_t, lane, other, s2);
        add_to(sums[j].half_by_tt, lane, fma(h1.value.c2, s, h0.value.c2), s2);
        Slice across = fma(own, 2, own_high) * own_rate * dot(d, y);
        across =
            fnma(fma(other, 2, other_high) * cut(all_t[j].rate, lane), dot(d, partner), across);

        const Radial<Slice> h = pair_.cubic(s, h0.value(t), h1.value(t), h2, h3);
        if constexpr (with_value) add_to(value_, lane, h.value, s2);
        by_d = fma(d, h.slope * q3, by_d);
        for (int a = 0; a < Point::kDim; ++a) add_to(sums[j].by_d[a], lane, d[a], -(h.slope * q3));
        across = fma(h.curvature, q, fma(h.slope, fnma(s, 2, Point::kDim - 1), across));
        laplacian = fma(across, q3, laplacian);
      }
    }
    paste(by_d, sums[i].by_d, lane);
    paste(by_t, sums[i].by_t, lane);
    paste(half_by_tt, sums[i].half_by_tt, lane);
    paste(laplacian, laplacian_, lane);
  }

  Real value_;
  Real laplacian_;
  CubicInS<double> pair_;
  double b_;
  int up_;
  std::vector<Real> s_;  // of one row
  std::vector<Sums> sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
