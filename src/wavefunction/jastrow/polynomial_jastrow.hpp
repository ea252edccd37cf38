#pragma once

#include <cmath>
#include <vector>

#include "wavefunction/jastrow/cubic_sums.hpp"
#include "wavefunction/jastrow/pade.hpp"
#include "wavefunction/jastrow/polynomial_parameters.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé factor times exp Σ_k c_k term_k, over the one-, two- and three-body terms of
/// polynomial_terms(). Those take their distances from the Padé factor.
///
/// The terms without s need only Σ t and Σ t². For the others, moves work in single precision, as
/// in MixedPade.
template <class Point>
class PolynomialJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  PolynomialJastrow(const Model& model, const TrialFunction& trial)
      : pade_(model, trial),
        parameters_(model),
        pair_(polynomial_terms(model), trial.coefficients),
        rough_pair_(polynomial_terms(model), trial.coefficients),
        count_(model.particles),
        up_(model.up()),
        b_(polynomial_pair_length(model)),
        over_b2_(1 / (b_ * b_)),
        cloud2_(std::pow(polynomial_cloud_length(model), 2)),
        t_(count_),
        rough_t_(count_),
        two_body_{PartnerRing<const float*>(count_), PartnerRing<const float*>(count_)},
        rough_s_(count_),
        sums_(model, pair_) {
    const std::vector<Term> terms = polynomial_terms(model);
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const auto [over, s, t_i, t_j] = terms[k];
      const double c = trial.coefficients[k];
      if (over == Term::Over::particles) one_[t_i] = c;
      if (over == Term::Over::all_pairs && s == 0) three_[t_j][t_i] = three_[t_i][t_j] = c;
    }
    for (int j = 0; j < count_; ++j) {
      two_body_[0].set(j, rough_pair_.two_body(j < up_));
      two_body_[1].set(j, rough_pair_.two_body(j >= up_));
    }
    for (const int with_t : {0, 1}) rounding_[with_t] = kFloatRounding * pair_.size(with_t == 1);
  }

  void reset(const Positions<Point>& x) override {
    pade_.reset(x);
    place(x);
    for (int i = 0; i < count_; ++i) rough_t_.set(i, as<float>(t_[i].value));
  }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    pade_.at_current(x, i, site);
    add_site(i, x[i], t_[i],
             rough_sums(i, pade_.pairs().places()[i], rough_t_[i], pade_.pairs().row(i)), site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& x, int i, const Point& y,
                                    Site<Point>& site) override {
    proposed_t_ = radius_variable(y, cloud2_);
    pade_.at_proposal(x, i, y, site);
    add_site(i, y, proposed_t_,
             rough_sums(i, as<float>(y), as<float>(proposed_t_.value), pade_.pairs().proposed()),
             site);
  }

  void refine(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    pade_.refine(x, i, y, site);
    const Variable t = radius_variable(y, cloud2_);
    const Rough place = as<float>(y);
    const RoughSums rough =
        rough_sums(i, place, as<float>(t.value), pade_.pairs().row_at(i, place));
    PartnerPolynomial<Point, double> exact(pair_, t.value);
    for (int j = 0; j < count_; ++j) {
      if (j == i) continue;
      const Real r = root(square(separation(y, x[j])));
      exact.add(separation(y, x[j]), r / (r + b_), t_[j].value,
                pair_.two_body((i < up_) == (j < up_)));
    }
    site.exponent += exact.value - as<double>(rough.value);
    site.gradient += fma(y, (exact.by_t - as<double>(rough.by_t)) * t.rate,
                         (exact.by_d - as<double>(rough.by_d)) * over_b2_);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& x, int i, const Mask& accepted) override {
    pade_.accept(x, i, accepted);
    Variable& t = t_[i];
    const Real old = t.value;
    t.value.assign_where(accepted, proposed_t_.value);
    t.rate.assign_where(accepted, proposed_t_.rate);
    rough_t_.set(i, as<float>(t.value));
    sum_t_ += t.value - old;
    sum_t2_ += (t.value - old) * (t.value + old);
  }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& x,
                                        Derivatives<Point>& total) override {
    measure<false>(x, total);
  }

  Real add_whole(const Positions<Point>& x, Derivatives<Point>& total) override {
    place(x);
    return measure<true>(x, total);
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    pade_.add_parameter_terms(x, total, terms);
    parameters_.append(x, total.gradient, terms);
  }

  Real log_value(const Positions<Point>& x) override { return log_by_whole(*this, x); }

 private:
  using Term = PolynomialTerm;
  using Variable = RadiusVariable<Real>;
  using Rough = typename RoughPairs<Point>::Rough;
  using Float = typename Rough::Real;
  using RoughSums = PartnerPolynomial<Rough, float>;
  using Index = std::ptrdiff_t;

  void place(const Positions<Point>& x) {
    sum_t_ = sum_t2_ = 0;
    for (int i = 0; i < count_; ++i) {
      t_[i] = radius_variable(x[i], cloud2_);
      sum_t_ += t_[i].value;
      sum_t2_ += t_[i].value * t_[i].value;
    }
  }

  /// Particle i's terms without s, as a function of its t. Those with partners count by `share`.
  DRIFTWALK_INLINE Radial<Real> without_s(int i, const Real& t, double share) const {
    const Real first = (sum_t_ - t_[i].value) * share;
    const Real second = fnma(t_[i].value, t_[i].value, sum_t2_) * share;
    const auto& c = three_;
    const Real in_t[] = {0, fma(first, c[1][1], fma(second, c[2][1], one_[1])),
                         fma(first, c[1][2], fma(second, c[2][2], one_[2]))};
    static_assert(Term::kMaxT == 4);
    Radial<Real> p{fma(t, one_[4], one_[3]), one_[4], 0};
#pragma GCC unroll 3
    for (int k = 2; k >= 0; --k)
      p = {fma(p.value, t, in_t[k]), fma(p.slope, t, p.value), fma(p.curvature, t, 2 * p.slope)};
    return p;
  }

  template <class Pairs>
  DRIFTWALK_INLINE RoughSums rough_sums(int i, const Rough& place, const Float& own_t,
                                        const Pairs pairs) {
    const Rough y = place, *partner = pade_.pairs().places().partners(i);
    const Float b = static_cast<float>(b_), *t = rough_t_.partners(i);
    const float* const* two = two_body_[i < up_ ? 0 : 1].partners(i);
    Float* s = rough_s_.data();
    const Index end = count_ - 1;
    for (Index k = 0; k < end; ++k) s[k] = pairs[k].r / (pairs[k].r + b);
    RoughSums sums(rough_pair_, own_t);
    for (Index k = 0; k < end; ++k) sums.add(separation(y, partner[k]), s[k], t[k], two[k]);
    return sums;
  }

  /// Adds the terms of particle i at y.
  DRIFTWALK_INLINE void add_site(int i, const Point& y, const Variable& t, const RoughSums& sums,
                                 Site<Point>& site) const {
    const Radial<Real> own = without_s(i, t.value, 1);
    site.exponent += own.value + as<double>(sums.value);
    site.gradient +=
        fma(y, (own.slope + as<double>(sums.by_t)) * t.rate, as<double>(sums.by_d) * over_b2_);
    // A term is at most |c| s², and is rounded fewer than 60 times before the sum rounds it again.
    // Rounding the positions moves r by 2 |y| roundings more, and ∂s^k/∂r is below 0.3/b.
    const Real roundings =
        fma(as<double>(sums.s_squared), count_ + 60, taxicab_length(y) * (count_ / b_));
    site.slack = fma(fma(t.value, rounding_[1], rounding_[0]), roundings, site.slack);
  }

  template <bool with_value>
  Real measure(const Positions<Point>& x, Derivatives<Point>& total) {
    Real value =
        pade_.sums().template add<with_value>(x, total, sums_.template begin<with_value>(x, t_));
    total.laplacian = fma(sums_.laplacian(), 2 * over_b2_, total.laplacian);
    for (int i = 0; i < count_; ++i) {
      const Variable& t = t_[i];
      const Radial<Real> own = without_s(i, t.value, 1);
      const Real slope = own.slope + sums_[i].by_t;
      const Real curvature = fma(sums_[i].half_by_tt, 2, own.curvature);
      total.laplacian += fma(curvature, t.gradient2(x[i]), slope * t.laplacian(Point::kDim));
      total.add_exponent_gradient(i, fma(x[i], slope * t.rate, sums_[i].by_d * over_b2_));
      if constexpr (with_value) value += without_s(i, t.value, 0.5).value;
    }
    return value + sums_.value();
  }

  Variable proposed_t_;
  Real sum_t_;
  Real sum_t2_;
  MixedPade<Point, Pade> pade_;
  PolynomialParameters<Point> parameters_;
  CubicInS<double> pair_;
  CubicInS<float> rough_pair_;
  int count_;
  int up_;
  double b_;
  double over_b2_;
  double cloud2_;
  double rounding_[2] = {};  // of the terms without and with t_i
  double one_[Term::kMaxT + 1] = {};
  double three_[Term::kMaxMixedT + 1][Term::kMaxMixedT + 1] = {};  // the terms without s
  std::vector<Variable> t_;
  PartnerRing<Float> rough_t_;
  PartnerRing<const float*> two_body_[2];  // for an up and a down particle
  std::vector<Float> rough_s_;
  CubicSums<Point> sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
