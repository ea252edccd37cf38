#pragma once

#include <algorithm>
#include <vector>

#include "simd/spline.hpp"
#include "wavefunction/factor.hpp"
#include "wavefunction/jastrow/pair_table.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Function, class Point, class Real = typename Point::Real>
ParameterTerms<Real> beta_terms(const Function& function, int up, const Positions<Point>& x,
                                const std::vector<Point>& gradient) {
  ParameterTerms<Real> beta{0, 0, 0};
  for (int i = 0; i < static_cast<int>(x.size()); ++i) {
    for (int j = 0; j < i; ++j) {
      const auto pair = PairTable<Point, Function>::measure(function, separation(x[i], x[j]));
      const Radial<Real> f = function.by_beta(pair.core, pair.over_r);
      const Real along = dot(separation(x[i], x[j]), gradient[i] - gradient[j]) + (Point::kDim - 1);
      const double w = function.weight((i < up) == (j < up));
      beta.slope += w * f.value;
      beta.curvature += w * function.by_beta_twice(pair.core, pair.over_r);
      beta.energy_slope -= w * fma(f.slope * pair.over_r, along, f.curvature);
    }
  }
  return beta;
}

/// The Jastrow factor exp Σ_{i<j} w_ij f(r_ij). `Function` supplies:
///
///   weight(like)                w, for like or unlike spins
///   core(r, over_r)             the costly intermediate of f, which is kept for each pair
///   kInverted                   if true, what is kept and passed on is 1 / core, and it also
///                               supplies core_times_r(r)
///   radial(core, over_r)        f, f' and f''
///   kProduct                    if true, w is 1 and radial() gives exp(f); 0 forbids a move
///   kHasBeta                    if true, it also supplies:
///   by_beta(core, over_r)       the derivatives of f, f' and f'' with respect to beta
///   by_beta_twice(core, over_r) ∂²f/∂beta²
///
/// Once particle i has had its turn, its pairs with all j < i are final for the sweep. They are
/// then settled: added to the sums for the local energy, and to the terms of j's next move.
template <class Point, class Function>
class PairJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  PairJastrow(const Model& model, const TrialFunction& trial)
      : function_(model, trial),
        count_(model.particles),
        up_(model.up()),
        pairs_(model, function_),
        later_(count_),
        earlier_(count_),
        folded_(Function::kProduct ? count_ : 0) {}

  void reset(const Positions<Point>& x) override {
    for (int i = 0; i < count_; ++i) {
      pairs_.propose(x, i, x[i], i);
      settle(x, i, Real(0) < 1);
    }
  }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    pairs_.refresh(x, i);
    add_partners(x, i, x[i], i, pairs_.row(i), site);
    if (i + 1 == count_) return;
    site.exponent += later_value(i);
    site.gradient += later_[i].gradient;
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& x, int i, const Point& y,
                                    Site<Point>& site) override {
    pairs_.propose(x, i, y, count_);
    add_partners(x, i, y, count_, pairs_.proposed(), site);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& x, int i, const Mask& accepted) override {
    const Mask mask = accepted;
    pairs_.accept_later(i, mask);
    settle(x, i, mask);
  }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& /*x*/,
                                        Derivatives<Point>& total) override {
    total.laplacian = fma(laplacian_, 2, total.laplacian);
    for (int i = 0; i < count_; ++i) {
      total.add_exponent_gradient(i, earlier_[i] + later_[i].gradient);
    }
    total.moments = moments_;
    total.has_moments = true;
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    if constexpr (Function::kHasBeta) {
      terms.push_back(beta_terms(function_, up_, x, total.gradient));
    }
  }

  /// Settling all pairs leaves their sum in later_.
  Real log_value(const Positions<Point>& /*x*/) override {
    Real sum = 0;
    for (int i = 0; i + 1 < count_; ++i) sum += later_value(i);
    return sum;
  }

 private:
  using Pair = typename PairTable<Point, Function>::Pair;
  /// The terms of one particle with some of its partners.
  struct Terms {
    Real value;
    Point gradient;
  };
  using Index = std::ptrdiff_t;

  // So few factors cannot make a product underflow.
  static constexpr int kLongestProduct = 128;
  static constexpr double kNoValue = Function::kProduct ? 1 : 0;

  double weight(int i, int j) const { return function_.weight((i < up_) == (j < up_)); }

  DRIFTWALK_INLINE Real later_value(int i) const {
    return Function::kProduct ? folded_[i] + log(later_[i].value) : later_[i].value;
  }

  /// The partners come in runs of one spin, so that the weight stays out of the inner loop.
  int run_end(int first, int limit) const {
    const int end = std::min(first < up_ ? up_ : count_, limit);
    return Function::kProduct ? std::min(end, first + kLongestProduct) : end;
  }

  /// Adds the terms of particle i at `place` with the partners below `limit`.
  DRIFTWALK_INLINE void add_partners(const Positions<Point>& positions, int i, const Point& place,
                                     int limit, const Pair* pairs, Site<Point>& site) {
    const Function function = function_;
    const Point* x = positions.data();
    const Point y = place;
    for (int first = 0, end = 0; first < limit; first = end) {
      end = run_end(first, limit);
      if (first == i && end == i + 1) continue;
      Terms sum{kNoValue, Point::zero()};
      for (Index j = first; j < end; ++j) {
        if (j == i) continue;
        const Point d = separation(y, x[j]);
        const Pair& pair = pairs[j];
        const Radial<Real> f = function.radial(pair.core, pair.over_r);
        sum.value = Function::kProduct ? sum.value * f.value : sum.value + f.value;
        sum.gradient = fma(d, f.slope * pair.over_r, sum.gradient);
      }
      if constexpr (Function::kProduct) {
        site.ratio = select(sum.value > 0, site.ratio, 0);
        sum.value = log(sum.value);
      }
      site.exponent = fma(sum.value, weight(i, first), site.exponent);
      site.gradient = fma(sum.gradient, weight(i, first), site.gradient);
    }
  }

  DRIFTWALK_INLINE void settle(const Positions<Point>& x, int i, const Mask& accepted) {
    later_[i] = {kNoValue, Point::zero()};
    if constexpr (Function::kProduct) fold_products(i);
    if (i == 0) {
      earlier_[0] = Point::zero();
      laplacian_ = 0;
      moments_ = {0, 0};
      return;
    }
#pragma GCC unroll 2
    for (int lane = 0; lane < Real::kLanes; lane += kSliceLanes<Real::kLanes>)
      settle_slice(x.data(), i, cut(accepted, lane), lane);
  }

  template <int W>
  DRIFTWALK_INLINE void settle_slice(const Point* x, int i, const PackMask<W>& accepted, int lane) {
    using Slice = Pack<W>;
    const Function function = function_;
    const Pair* proposed = pairs_.proposed();
    Pair* kept = pairs_.row(i);
    Terms* later = later_.data();
    const auto y = cut(x[i], lane);
    auto own = decltype(y)::zero();
    Slice laplacian = cut(laplacian_, lane);
    PairMoments<Slice> moments{cut(moments_.distance, lane), cut(moments_.inverse_distance, lane)};
    for (int first = 0, end = 0; first < i; first = end) {
      end = run_end(first, i);
      const Slice w = weight(i, first);
      for (Index j = first; j < end; ++j) {
        const Slice over_r =
            select(accepted, cut(proposed[j].over_r, lane), cut(kept[j].over_r, lane));
        const Slice core = select(accepted, cut(proposed[j].core, lane), cut(kept[j].core, lane));
        paste(over_r, kept[j].over_r, lane);
        paste(core, kept[j].core, lane);
        const auto d = separation(y, cut(x[j], lane));
        const Radial<Slice> f = function.radial(core, over_r);
        const Slice strength = w * f.slope * over_r, value = cut(later[j].value, lane);
        paste(Function::kProduct ? value * f.value : fma(w, f.value, value), later[j].value, lane);
        for (int a = 0; a < Point::kDim; ++a) {
          Real& gradient = later[j].gradient[a];
          paste(fnma(d[a], strength, cut(gradient, lane)), gradient, lane);
        }
        own = fma(d, strength, own);
        laplacian += fma(w, f.curvature, strength * (Point::kDim - 1));
        moments.distance = fma(square(d), over_r, moments.distance);
        moments.inverse_distance += over_r;
      }
    }
    paste(own, earlier_[i], lane);
    paste(laplacian, laplacian_, lane);
    paste(moments.distance, moments_.distance, lane);
    paste(moments.inverse_distance, moments_.inverse_distance, lane);
  }

  /// Turns the running products into logarithms before they grow too long.
  void fold_products(int i) {
    folded_[i] = 0;
    for (int j = 0; i % kLongestProduct == 0 && j < i; ++j) {
      folded_[j] += log(later_[j].value);
      later_[j].value = 1;
    }
  }

  Real laplacian_;  // Σ ∇²(w f) over the settled pairs
  PairMoments<Real> moments_;
  Function function_;
  int count_;
  int up_;
  PairTable<Point, Function> pairs_;
  std::vector<Terms> later_;    // of particle j with the settled partners i > j
  std::vector<Point> earlier_;  // the gradient of particle i from the partners j < i
  std::vector<Real> folded_;    // the logarithm of what has left later_[j].value
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
