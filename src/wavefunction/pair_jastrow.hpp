#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/factor.hpp"

DRIFTWALK_KERNEL_BEGIN

/// A function of distance with its first two derivatives.
template <class Real>
struct Radial {
  Real value;
  Real slope;
  Real curvature;
};

/// The Jastrow factor exp Σ_{i<j} w_ij f(r_ij). `Function` supplies:
///
///   weight(like)                w, for like or unlike spins
///   core(r, over_r)             the costly intermediate of f, which is kept for each pair
///   radial(core, over_r)        f, f' and f''
///   kProduct                    if true, radial() gives exp(f) as its value, and 0 forbids a move
///   kHasBeta                    if true, it also supplies:
///   by_beta(core, over_r)       the derivatives of f, f' and f'' with respect to beta
///   by_beta_twice(core, over_r) ∂²f/∂beta²
template <class Point, class Function>
class PairJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  PairJastrow(const System& system, const TrialFunction& trial)
      : function_(system, trial),
        count_(system.particles),
        up_(system.up()),
        keep_(count_ <= (system.is_fermionic() ? kMostKeptFermions : kMostKeptBosons)),
        kept_(keep_ ? row_start(count_) : 0),
        proposed_(count_),
        pull_(count_) {}

  void reset(const Positions<Point>& x) override {
    for (int i = 0; keep_ && i < count_; ++i) {
      for (int j = 0; j < i; ++j) kept_[row_start(i) + j] = measure(x[i] - x[j]);
    }
  }

  void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    if (keep_) {
      add_site<Source::kept>(x, i, x[i], site);
    } else {
      add_site<Source::measured>(x, i, x[i], site);
    }
  }

  void at_proposal(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    if (keep_) {
      add_site<Source::proposed>(x, i, y, site);
    } else {
      add_site<Source::measured>(x, i, y, site);
    }
  }

  void accept(int i, const Mask& accepted) override {
    if (!keep_) return;
    const Mask mask = accepted;
    Pair* kept = kept_.data();
    const Pair* proposed = proposed_.data();
    for (Index j = 0, row = row_start(i); j < i; ++j) adopt(mask, proposed[j], kept[row + j]);
    for (Index j = i + 1, at = row_start(i + 1) + i, n = count_; j < n; at += j++) {
      adopt(mask, proposed[j], kept[at]);
    }
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    if (keep_) {
      add_all_pairs<Source::kept>(x, total);
    } else {
      add_all_pairs<Source::measured>(x, total);
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    if constexpr (Function::kHasBeta) {
      ParameterTerms<Real> beta{0, 0, 0};
      for (int i = 0; i < count_; ++i) {
        for (int j = 0; j < i; ++j) {
          const Point d = x[i] - x[j];
          const Pair pair = keep_ ? kept_[row_start(i) + j] : measure(d);
          const Radial<Real> f = function_.by_beta(pair.core, pair.over_r);
          const Real along = dot(d, total.gradient[i] - total.gradient[j]) + (Point::kDim - 1);
          const double w = weight(i, j);
          beta.slope += w * f.value;
          beta.curvature += w * function_.by_beta_twice(pair.core, pair.over_r);
          beta.energy_slope -= w * fma(f.slope * pair.over_r, along, f.curvature);
        }
      }
      terms.push_back(beta);
    }
  }

  Real log_value(const Positions<Point>& x) override {
    Real sum = 0;
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < i; ++j) {
        const Pair pair = measure(x[i] - x[j]);
        const Real value = function_.radial(pair.core, pair.over_r).value;
        sum += weight(i, j) * (Function::kProduct ? log(value) : value);
      }
    }
    return sum;
  }

 private:
  struct Pair {
    Real over_r;
    Real core;
  };
  using Index = std::ptrdiff_t;
  enum class Source { kept, measured, proposed };

  // Beyond this the table of pairs crowds the L2 cache, and is no faster to read than to work out
  // again. Bosons reach that sooner, since they run in wider packs.
  static constexpr int kMostKeptFermions = 100;
  static constexpr int kMostKeptBosons = 32;
  // So few factors cannot make a product underflow.
  static constexpr int kLongestProduct = 128;

  static int row_start(int i) { return static_cast<int>(static_cast<unsigned>(i * (i - 1)) / 2); }
  double weight(int i, int j) const { return function_.weight((i < up_) == (j < up_)); }

  DRIFTWALK_INLINE Pair measure(const Point& d) const { return measure(function_, d); }
  DRIFTWALK_INLINE static Pair measure(const Function& function, const Point& d) {
    const auto [r, over_r] = length(d);
    return {over_r, function.core(r, over_r)};
  }

  DRIFTWALK_INLINE static void adopt(const Mask& mask, const Pair& proposed, Pair& kept) {
    kept.over_r.assign_where(mask, proposed.over_r);
    kept.core.assign_where(mask, proposed.core);
  }

  /// The partners come in runs of one spin, so that the weight stays out of the inner loop.
  int run_end(int first, int limit) const {
    const int end = std::min(first < up_ ? up_ : count_, limit);
    return Function::kProduct ? std::min(end, first + kLongestProduct) : end;
  }

  DRIFTWALK_INLINE static void add_partner(const Function& function, const Point& d,
                                           const Pair& pair, Real& value, Point& gradient) {
    const Radial<Real> f = function.radial(pair.core, pair.over_r);
    value = Function::kProduct ? value * f.value : value + f.value;
    gradient = fma(d, f.slope * pair.over_r, gradient);
  }

  template <Source source>
  DRIFTWALK_INLINE void add_site(const Positions<Point>& positions, int i, const Point& place,
                                 Site<Point>& site) {
    const Function function = function_;
    const Point* x = positions.data();
    const Pair* kept = kept_.data();
    Pair* proposed = proposed_.data();
    const Point y = place;
    for (int first = 0, end = 0; first < count_; first = end) {
      end = run_end(first, count_);
      if (first == i && end == i + 1) continue;
      Real value = Function::kProduct ? 1 : 0;
      Point gradient = Point::zero();
      if constexpr (source == Source::kept) {
        const Pair* pair = kept + row_start(i) + first;
        for (Index j = first, stop = std::min(end, i); j < stop; ++j, ++pair) {
          add_partner(function, y - x[j], *pair, value, gradient);
        }
        const int next = std::max(first, i + 1);
        for (Index j = next, at = row_start(next) + i; j < end; at += j++) {
          add_partner(function, y - x[j], kept[at], value, gradient);
        }
      } else {
        for (Index j = first; j < end; ++j) {
          if (j == i) continue;
          const Point d = y - x[j];
          const Pair pair = measure(function, d);
          if (source == Source::proposed) proposed[j] = pair;
          add_partner(function, d, pair, value, gradient);
        }
      }
      if constexpr (Function::kProduct) {
        site.ratio = select(value > 0, site.ratio, 0);
        value = log(value);
      }
      site.exponent = fma(value, weight(i, first), site.exponent);
      site.gradient = fma(gradient, weight(i, first), site.gradient);
    }
  }

  template <Source source>
  DRIFTWALK_INLINE void add_all_pairs(const Positions<Point>& positions,
                                      Derivatives<Point>& total) {
    const Function function = function_;
    const Point* x = positions.data();
    Point* pull = pull_.data();
    Real laplacian = 0;
    PairMoments<Real> moments{0, 0};
    for (int i = 0; i < count_; ++i) {
      const Point y = x[i];
      const Pair* kept = source == Source::kept ? kept_.data() + row_start(i) : nullptr;
      Point own = Point::zero();
      for (int first = 0, end = 0; first < i; first = end) {
        end = run_end(first, i);
        const Real w = weight(i, first);
        for (int j = first; j < end; ++j) {
          const Point d = y - x[j];
          const Pair pair = source == Source::kept ? kept[j] : measure(function, d);
          const Radial<Real> f = function.radial(pair.core, pair.over_r);
          const Real strength = w * f.slope * pair.over_r;
          own = fma(d, strength, own);
          for (int a = 0; a < Point::kDim; ++a) pull[j][a] = fnma(d[a], strength, pull[j][a]);
          laplacian = fma(w, f.curvature, fma(strength, Point::kDim - 1, laplacian));
          moments.distance = fma(square(d), pair.over_r, moments.distance);
          moments.inverse_distance += pair.over_r;
        }
      }
      pull[i] = own;
    }
    total.laplacian = fma(laplacian, 2, total.laplacian);
    for (int i = 0; i < count_; ++i) total.add_exponent_gradient(i, pull[i]);
    total.moments = moments;
    total.has_moments = true;
  }

  Function function_;
  int count_;
  int up_;
  bool keep_;
  std::vector<Pair> kept_;      // pair (i, j) with j < i is at row_start(i) + j
  std::vector<Pair> proposed_;  // of the last proposal, by partner
  std::vector<Point> pull_;
};

DRIFTWALK_KERNEL_END
