#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/jastrow/pade.hpp"
#include "wavefunction/jastrow/polynomial_parameters.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé factor times exp Σ_k c_k term_k, over the one-, two- and three-body terms of
/// polynomial_terms(). Those take their distances from the Padé factor.
///
/// The terms without s need only Σ t and Σ t². The others are s² h for each pair, where h is a
/// cubic in s whose two lowest coefficients are quadratics in t_i and t_j. Pairs are settled as in
/// PairJastrow. With q = 1 - s and d = x_i - x_j, s ∇_i s is q³ d / b², so s is all that a pair
/// needs.
template <class Point>
class PolynomialJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  PolynomialJastrow(const System& system, const TrialFunction& trial)
      : pade_(system, trial),
        parameters_(system),
        count_(system.particles),
        up_(system.up()),
        b_(polynomial_pair_length(system)),
        over_b2_(1 / (b_ * b_)),
        cloud2_(std::pow(polynomial_cloud_length(system), 2)),
        t_(count_),
        current_s_(count_),
        proposed_s_(count_),
        later_(count_),
        earlier_(count_) {
    const std::vector<Term> terms = polynomial_terms(system);
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const auto [over, s, t_i, t_j] = terms[k];
      const double c = trial.coefficients[k];
      if (over == Term::Over::particles) one_[t_i] = c;
      if (over == Term::Over::like_pairs) two_[1][s] = c;
      if (over == Term::Over::unlike_pairs) two_[0][s] = c;
      if (over == Term::Over::all_pairs) three_[s][t_j][t_i] = three_[s][t_i][t_j] = c;
    }
  }

  void reset(const Positions<Point>& x) override {
    sum_t_ = sum_t2_ = 0;
    for (int i = 0; i < count_; ++i) {
      t_[i] = radius_variable(x[i], cloud2_);
      sum_t_ += t_[i].value;
      sum_t2_ += t_[i].value * t_[i].value;
      pade_.place(x, i);
      measure(pade_.pairs().row(i), 0, i, current_s_);
      settle(x, i);
    }
  }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    pade_.at_current(x, i, site);
    measure(pade_.pairs().row(i), 0, i, current_s_);
    const Sums& later = later_[i];
    add_site(x, i, x[i], t_[i], current_s_, i, {later.value, later.by_d, later.by_t}, site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& x, int i, const Point& y,
                                    Site<Point>& site) override {
    proposed_t_ = radius_variable(y, cloud2_);
    pade_.at_proposal(x, i, y, site);
    measure(pade_.pairs().proposed(), 0, i, proposed_s_);
    measure(pade_.pairs().proposed(), i + 1, count_, proposed_s_);
    add_site(x, i, y, proposed_t_, proposed_s_, count_, {0, Point::zero(), 0}, site);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& x, int i, const Mask& accepted) override {
    pade_.accept(x, i, accepted);
    Variable& t = t_[i];
    const Real old = t.value;
    t.value.assign_where(accepted, proposed_t_.value);
    t.rate.assign_where(accepted, proposed_t_.rate);
    t.gradient2.assign_where(accepted, proposed_t_.gradient2);
    t.laplacian.assign_where(accepted, proposed_t_.laplacian);
    sum_t_ += t.value - old;
    sum_t2_ += (t.value - old) * (t.value + old);
    for (int j = 0; j < i; ++j) current_s_[j].assign_where(accepted, proposed_s_[j]);
    settle(x, i);
  }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& x,
                                        Derivatives<Point>& total) override {
    pade_.add_derivatives(x, total);
    total.laplacian = fma(laplacian_, 2 * over_b2_, total.laplacian);
    for (int i = 0; i < count_; ++i) {
      const Variable& t = t_[i];
      const Sums &a = earlier_[i], &b = later_[i];
      const Radial<Real> own = without_s(i, t.value, 1);
      const Real slope = own.slope + a.by_t + b.by_t;
      const Real curvature = fma(a.half_by_tt + b.half_by_tt, 2, own.curvature);
      total.laplacian += fma(curvature, t.gradient2, slope * t.laplacian);
      total.add_exponent_gradient(i, fma(x[i], slope * t.rate, (a.by_d + b.by_d) * over_b2_));
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    pade_.add_parameter_terms(x, total, terms);
    parameters_.append(x, total.gradient, terms);
  }

  Real log_value(const Positions<Point>& x) override {
    Real sum = pade_.log_value(x);
    for (int i = 0; i < count_; ++i) sum += without_s(i, t_[i].value, 0.5).value + later_[i].value;
    return sum;
  }

 private:
  using Term = PolynomialTerm;
  using Variable = PolynomialVariable<Real>;
  using Slice = Pack<kSliceLanes<Real::kLanes>>;
  using Index = std::ptrdiff_t;
  static_assert(Term::kMaxS == 5 && Term::kMaxMixedS == 3 && Term::kMaxMixedT == 2);

  /// s² h of one particle with some of its partners, and the derivatives by that particle's t.
  struct Sums {
    Real value;
    Point by_d;  ///< b² times the gradient at fixed t
    Real by_t;
    Real half_by_tt;

    DRIFTWALK_INLINE void clear() {
      value = 0;
      by_d = Point::zero();
      by_t = 0;
      half_by_tt = 0;
    }
  };

  /// What a move needs of those.
  struct MoveSums {
    Real value;
    Point by_d;
    Real by_t;
  };

  /// A quadratic in the partner's t.
  template <class Number>
  struct Quadratic {
    Number c0, c1, c2;

    DRIFTWALK_INLINE Slice operator()(const Slice& t) const { return fma(fma(t, c2, c1), t, c0); }
  };

  /// A coefficient of h at a given t_i, and its derivatives by t_i.
  struct Coefficient {
    Quadratic<Slice> value, by_t;
    Quadratic<double> half_by_tt;
  };

  /// h, where ∂(s² h)/∂s = s `slope` and ∂²(s² h)/∂s² = `curvature`.
  DRIFTWALK_INLINE static Radial<Slice> cubic(const Slice& s, const Slice& h0, const Slice& h1,
                                              double h2, double h3) {
    const Slice u = fma(s, h3, h2), v = fma(u, s, h1), h = fma(v, s, h0);
    const Slice du = fma(s, h3, u), dh = fma(du, s, v);
    const Slice slope = fma(dh, s, h + h);
    return {h, slope, fma(fma(fma(s, h3, du), s + s, 3 * dh), s, slope)};
  }

  /// That of s^k, but for its two-body term.
  DRIFTWALK_INLINE Coefficient coefficient(int k, const Slice& t) const {
    const auto& c = three_[k];
    const Slice u0 = fma(t, c[0][2], c[0][1]), u1 = fma(t, c[1][2], c[1][1]),
                u2 = fma(t, c[2][2], c[2][1]);
    return {{u0 * t, fma(u1, t, c[1][0]), fma(u2, t, c[2][0])},
            {fma(t, c[0][2], u0), fma(t, c[1][2], u1), fma(t, c[2][2], u2)},
            {c[0][2], c[1][2], c[2][2]}};
  }

  /// Particle i's terms without s, as a function of its t. Those with partners count by `share`.
  DRIFTWALK_INLINE Radial<Real> without_s(int i, const Real& t, double share) const {
    const Real first = (sum_t_ - t_[i].value) * share;
    const Real second = fnma(t_[i].value, t_[i].value, sum_t2_) * share;
    const auto& c = three_[0];
    const Real in_t[] = {0, fma(first, c[1][1], fma(second, c[2][1], one_[1])),
                         fma(first, c[1][2], fma(second, c[2][2], one_[2]))};
    static_assert(Term::kMaxT == 4);
    Radial<Real> p{fma(t, one_[4], one_[3]), one_[4], 0};
#pragma GCC unroll 3
    for (int k = 2; k >= 0; --k)
      p = {fma(p.value, t, in_t[k]), fma(p.slope, t, p.value), fma(p.curvature, t, 2 * p.slope)};
    return p;
  }

  /// s of the pairs from `first` up to `end`. Two share a division.
  DRIFTWALK_INLINE void measure(const typename PairTable<Point, Pade>::Pair* pairs, Index first,
                                Index end, std::vector<Real>& to) const {
    const double b = b_;
    Real* s = to.data();
    Index j = first;
    for (; j + 1 < end; j += 2) {
      const Real one = fma(pairs[j].over_r, b, 1), two = fma(pairs[j + 1].over_r, b, 1);
      const Real over_both = reciprocal(one * two);
      s[j] = two * over_both;
      s[j + 1] = one * over_both;
    }
    if (j < end) s[j] = reciprocal(fma(pairs[j].over_r, b, 1));
  }

  DRIFTWALK_INLINE static void add_to(Real& sum, int lane, const Slice& a, const Slice& b) {
    paste(fma(a, b, cut(sum, lane)), sum, lane);
  }

  int run_end(int first, int limit) const { return std::min(first < up_ ? up_ : count_, limit); }
  const double* two_body(int i, int j) const { return two_[(i < up_) == (j < up_) ? 1 : 0]; }

  /// Adds the terms of particle i at y: `sums`, and those with the partners below `limit`.
  DRIFTWALK_INLINE void add_site(const Positions<Point>& x, int i, const Point& y,
                                 const Variable& t, const std::vector<Real>& s, int limit,
                                 MoveSums sums, Site<Point>& site) const {
#pragma GCC unroll 2
    for (int lane = 0; lane < Real::kLanes && limit > 0; lane += Slice::kLanes)
      add_partners(x.data(), i, y, t.value, s.data(), limit, sums, lane);
    const Radial<Real> own = without_s(i, t.value, 1);
    site.exponent += own.value + sums.value;
    site.gradient += fma(y, (own.slope + sums.by_t) * t.rate, sums.by_d * over_b2_);
  }

  DRIFTWALK_INLINE void add_partners(const Point* x, int i, const Point& place, const Real& own_t,
                                     const Real* all_s, int limit, MoveSums& sums, int lane) const {
    const Variable* all_t = t_.data();
    const auto y = cut(place, lane);
    auto by_d = cut(sums.by_d, lane);
    Slice value = cut(sums.value, lane), by_t = cut(sums.by_t, lane);
    Coefficient h0 = coefficient(2, cut(own_t, lane)), h1 = coefficient(3, cut(own_t, lane));
    const Slice base0 = h0.value.c0, base1 = h1.value.c0;
    for (int first = 0, end = 0; first < limit; first = end) {
      end = run_end(first, limit);
      const double* two = two_body(i, first);
      const double h2 = two[4], h3 = two[5];
      h0.value.c0 = base0 + two[2];
      h1.value.c0 = base1 + two[3];
      for (Index j = first; j < end; ++j) {
        if (j == i) continue;
        const Slice s = cut(all_s[j], lane), t = cut(all_t[j].value, lane), q = 1 - s;
        const Radial<Slice> h = cubic(s, h0.value(t), h1.value(t), h2, h3);
        value = fma(h.value, s * s, value);
        by_t = fma(fma(h1.by_t(t), s, h0.by_t(t)), s * s, by_t);
        by_d = fma(y - cut(x[j], lane), h.slope * (q * q * q), by_d);
      }
    }
    paste(value, sums.value, lane);
    paste(by_t, sums.by_t, lane);
    paste(by_d, sums.by_d, lane);
  }

  /// Adds the pairs in current_s_ to the sums of both their particles.
  DRIFTWALK_INLINE void settle(const Positions<Point>& x, int i) {
    later_[i].clear();
    earlier_[i].clear();
    if (i == 0) laplacian_ = 0;
#pragma GCC unroll 2
    for (int lane = 0; lane < Real::kLanes && i > 0; lane += Slice::kLanes)
      settle_slice(x.data(), i, lane);
  }

  DRIFTWALK_INLINE void settle_slice(const Point* x, int i, int lane) {
    const Variable* all_t = t_.data();
    const Real* all_s = current_s_.data();
    Sums* later = later_.data();
    const auto y = cut(x[i], lane);
    const Slice own_t = cut(all_t[i].value, lane), own_rate = cut(all_t[i].rate, lane);
    auto by_d = decltype(y)::zero();
    Slice by_t = 0, half_by_tt = 0, laplacian = cut(laplacian_, lane);
    Coefficient h0 = coefficient(2, own_t), h1 = coefficient(3, own_t);
    const Slice base0 = h0.value.c0, base1 = h1.value.c0;
    for (int first = 0, end = 0; first < i; first = end) {
      end = run_end(first, i);
      const double* two = two_body(i, first);
      const double h2 = two[4], h3 = two[5];
      h0.value.c0 = base0 + two[2];
      h1.value.c0 = base1 + two[3];
      for (Index j = first; j < end; ++j) {
        const Slice s = cut(all_s[j], lane), t = cut(all_t[j].value, lane);
        const Slice s2 = s * s, q = 1 - s, q3 = q * q * q;
        const auto partner = cut(x[j], lane), d = y - partner;

        // The derivatives of h by t_i, and by t_j.
        const Slice own_high = h1.by_t(t) * s, own = h0.by_t(t) + own_high;
        const Slice other_high = fma(t + t, h1.value.c2, h1.value.c1) * s;
        const Slice other = fma(t + t, h0.value.c2, h0.value.c1) + other_high;
        by_t = fma(own, s2, by_t);
        half_by_tt = fma(fma(h1.half_by_tt(t), s, h0.half_by_tt(t)), s2, half_by_tt);
        add_to(later[j].by_t, lane, other, s2);
        add_to(later[j].half_by_tt, lane, fma(h1.value.c2, s, h0.value.c2), s2);
        Slice across = fma(own, 2, own_high) * own_rate * dot(d, y);
        across =
            fnma(fma(other, 2, other_high) * cut(all_t[j].rate, lane), dot(d, partner), across);

        const Radial<Slice> h = cubic(s, h0.value(t), h1.value(t), h2, h3);
        add_to(later[j].value, lane, h.value, s2);
        by_d = fma(d, h.slope * q3, by_d);
        for (int a = 0; a < Point::kDim; ++a) add_to(later[j].by_d[a], lane, d[a], -(h.slope * q3));
        across = fma(h.curvature, q, fma(h.slope, fnma(s, 2, Point::kDim - 1), across));
        laplacian = fma(across, q3, laplacian);
      }
    }
    paste(by_d, earlier_[i].by_d, lane);
    paste(by_t, earlier_[i].by_t, lane);
    paste(half_by_tt, earlier_[i].half_by_tt, lane);
    paste(laplacian, laplacian_, lane);
  }

  Variable proposed_t_;
  Real sum_t_;
  Real sum_t2_;
  Real laplacian_;  // b²/2 times the part of the settled pairs that has a derivative by s
  PairJastrow<Point, Pade> pade_;
  PolynomialParameters<Point> parameters_;
  int count_;
  int up_;
  double b_;
  double over_b2_;
  double cloud2_;
  double one_[Term::kMaxT + 1] = {};
  double two_[2][Term::kMaxS + 1] = {};  // unlike, like
  double three_[Term::kMaxMixedS + 1][Term::kMaxMixedT + 1][Term::kMaxMixedT + 1] = {};
  std::vector<Variable> t_;
  std::vector<Real> current_s_;  // of the particle that has its turn, with each partner
  std::vector<Real> proposed_s_;
  std::vector<Sums> later_;    // of particle j with the settled partners i > j
  std::vector<Sums> earlier_;  // of particle i with the partners j < i, but for the value
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
