#pragma once

#include <utility>
#include <vector>

#include "wavefunction/factor.hpp"
#include "wavefunction/jastrow/fast/rough_pairs.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé factor's derivatives from the positions alone, in one pass over the pairs. Row i holds
/// the pairs of particle i with j < i. While it is summed, row i + 1 has been divided and row i + 2
/// takes its roots: the processor could not look so far ahead by itself.
template <class Point>
class PadeSums {
 public:
  using Real = typename Point::Real;
  using Pair = PadePair<Real>;

  template <class Function>
  PadeSums(const Model& model, const Function& function, double beta)
      : beta_(beta),
        up_(model.up()),
        gradient_(model.particles),
        rows_(3 * static_cast<std::size_t>(model.particles)) {
    for (int j = 0; j < model.particles; ++j) {
      weights_[0].push_back(function.weight(j < up_));
      weights_[1].push_back(function.weight(j >= up_));
    }
  }

  struct NoVisitor {
    void operator()(int /*i*/, const Pair* /*row*/) const {}
  };

  /// Calls visit(i, row) for each row, and returns ln of the factor if `with_value`.
  template <bool with_value, class Visitor = NoVisitor>
  Real add(const Positions<Point>& positions, Derivatives<Point>& total, Visitor&& visit = {}) {
    const Point* x = positions.data();
    const auto count = static_cast<Index>(positions.size());
    Sums sums{0, 0, {0, 0}};
    Pair *now = rows_.data(), *next = now + count, *after = next + count;
    for (Index i = -1; i < count; ++i) {
      if (i + 1 < count) divide(next, i + 1);
      const bool looks_ahead = i + 2 < count;
      if (i >= 0) add_row<with_value>(x, i, now, looks_ahead ? after : nullptr, sums);
      for (Index j = std::max<Index>(i, 0); looks_ahead && j < i + 2; ++j)
        take_root(x[i + 2] - x[j], after[j]);
      if (i >= 0) visit(static_cast<int>(i), now);
      std::swap(now, next);
      std::swap(next, after);
    }
    total.laplacian = fma(sums.laplacian, 4, total.laplacian);
    total.moments = sums.moments;
    total.has_moments = true;
    for (int i = 0; i < count; ++i) total.add_exponent_gradient(i, gradient_[i]);
    return sums.value;
  }

 private:
  using Index = std::ptrdiff_t;
  static constexpr int kDim = Point::kDim;

  struct Sums {
    Real value;
    Real laplacian;  ///< half of that of a pair's term by one particle
    PairMoments<Real> moments;
  };

  /// The first half of measuring a pair. Until divide() has run, `inverse` holds r².
  DRIFTWALK_INLINE void take_root(const Point& d, Pair& pair) const {
    const Real r2 = square(d);
    pair.inverse = r2;
    pair.r = root(r2);
  }

  /// Two pairs share a division.
  DRIFTWALK_INLINE void divide(Pair* row, Index size) const {
    const double beta = beta_;
    Index j = 0;
    for (; j + 1 < size; j += 2) {
      const Real a = fma(row[j].inverse, beta, row[j].r),
                 b = fma(row[j + 1].inverse, beta, row[j + 1].r);
      const Real over_both = reciprocal(a * b);
      row[j].inverse = over_both * b;
      row[j + 1].inverse = over_both * a;
    }
    if (j < size) row[j].inverse = reciprocal(fma(row[j].inverse, beta, row[j].r));
  }

  /// With q = 1/(1 + β r): f = r q, f'/r = q t, and ∇²f = (2 q + dim - 3) q t.
  template <bool with_value>
  DRIFTWALK_INLINE void add_row(const Point* x, Index i, const Pair* row, Pair* ahead, Sums& sums) {
    const double beta = beta_, *weights = weights_[i < up_ ? 0 : 1].data();
    Point own = Point::zero(), *gradient = gradient_.data();
    for (Index j = 0; j < i; ++j) {
      if (ahead != nullptr) take_root(x[i + 2] - x[j], ahead[j]);
      const Real r = row[j].r, t = row[j].inverse, q = r * t, wq = q * weights[j],
                 strength = t * wq;
      if constexpr (with_value) sums.value = fma(r, wq, sums.value);
      sums.laplacian = fma(strength, kDim == 3 ? q : q + (kDim - 3) / 2.0, sums.laplacian);
      sums.moments.distance += r;
      sums.moments.inverse_distance += fma(q, beta, t);
      for (int a = 0; a < kDim; ++a) {
        const Real d = x[i][a] - x[j][a];
        own[a] = fma(d, strength, own[a]);
        gradient[j][a] = fnma(d, strength, gradient[j][a]);
      }
    }
    gradient[i] = own;
  }

  double beta_;
  int up_;
  std::vector<double> weights_[2];  // of each partner, for an up and a down particle
  std::vector<Point> gradient_;
  std::vector<Pair> rows_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
