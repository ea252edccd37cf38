#pragma once

#include <vector>

#include "wavefunction/jastrow/fast/pade_terms.hpp"
#include "wavefunction/jastrow/pair_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// What is in double precision of a Padé factor whose moves are in single precision.
/// docs/method.md says why the samples are still exact.
template <class Point, class Pade, class Sums>
class RoughPade : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Rough = typename RoughPairs<Point>::Rough;

  Sums& sums() { return sums_; }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& x,
                                        Derivatives<Point>& total) final {
    sums_.template add<false>(x, total);
  }

  Real add_whole(const Positions<Point>& x, Derivatives<Point>& total) final {
    return sums_.template add<true>(x, total);
  }

  Real log_value(const Positions<Point>& x) final { return log_by_whole(*this, x); }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) final {
    terms.push_back(beta_terms(function_, up_, x, total.gradient));
  }

 protected:
  /// A term is positive, and is rounded fewer than 24 times before the sum adds its `roundings`.
  /// Rounding the positions moves r by up to 2 (|y| + r) roundings, and f' is at most 1.
  RoughPade(const Model& model, const TrialFunction& trial, double roundings)
      : function_(model, trial),
        beta_(trial.beta),
        slack_by_value_(kFloatRounding * (24 + roundings)),
        slack_by_place_(kFloatRounding * 2 * model.particles * weight(false)),
        up_(model.up()),
        sums_(model, function_, beta_) {}

  double weight(bool like) const { return function_.weight(like); }
  int spin_of(int i) const { return i < up_ ? 0 : 1; }
  int slot_of(int i) const { return i < up_ ? i : i - up_; }

  DRIFTWALK_INLINE void add_rough(const PadeTerms<Rough>& rough, const Point& y,
                                  Site<Point>& site) const {
    const Real value = as<double>(rough.value);
    site.exponent += value;
    site.gradient += as<double>(rough.gradient);
    site.slack += fma(value, slack_by_value_, taxicab_length(y) * slack_by_place_);
  }

  /// Replaces the `rough` terms of particle i at y.
  void mend(const PadeTerms<Rough>& rough, const Positions<Point>& x, int i, const Point& y,
            Site<Point>& site) const {
    PadeTerms<Point> exact;
    for (int j = 0; j < std::ssize(x); ++j) {
      if (j == i) continue;
      const Point d = y - x[j];
      const Real r2 = square(d), r = root(r2);
      exact.add(d, {r, reciprocal(fma(r2, beta_, r))}, weight(spin_of(i) == spin_of(j)));
    }
    site.exponent += exact.value - as<double>(rough.value);
    site.gradient += exact.gradient - as<double>(rough.gradient);
  }

 private:
  Pade function_;
  double beta_;
  double slack_by_value_;
  double slack_by_place_;
  int up_;
  Sums sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
