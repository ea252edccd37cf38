#pragma once

#include <cmath>
#include <vector>

#include "wavefunction/jastrow/fast/pade_sums.hpp"
#include "wavefunction/jastrow/fast/pade_terms.hpp"
#include "wavefunction/jastrow/pair_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé factor, with its moves in single precision and its measurements in double.
/// docs/method.md says why the samples are still exact.
template <class Point, class Pade>
class MixedPade final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  MixedPade(const Model& model, const TrialFunction& trial)
      : function_(model, trial),
        beta_(trial.beta),
        count_(model.particles),
        up_(model.up()),
        pairs_(count_, beta_),
        weights_{PartnerRing<float>(count_), PartnerRing<float>(count_)},
        sums_(model, function_, beta_) {
    for (int j = 0; j < count_; ++j) {
      weights_[0].set(j, static_cast<float>(function_.weight(j < up_)));
      weights_[1].set(j, static_cast<float>(function_.weight(j >= up_)));
    }
    // A term is positive, and is rounded fewer than 24 times before the sum rounds it again.
    // Rounding the positions moves r by up to 2 (|y| + r) roundings, and f' is at most 1.
    slack_by_value_ = kFloatRounding * (count_ + 24);
    slack_by_place_ = kFloatRounding * 2 * count_ * function_.weight(false);
  }

  /// For a factor that builds on this one, and needs the same distances.
  RoughPairs<Point>& pairs() { return pairs_; }
  PadeSums<Point>& sums() { return sums_; }

  void reset(const Positions<Point>& x) override { pairs_.reset(x); }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    pairs_.begin_turn(i);
    add_rough(sum_row(i, pairs_.places()[i], pairs_.row(i)), x[i], site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                                    Site<Point>& site) override {
    add_rough(propose(i, as<float>(y)), y, site);
  }

  void refine(const Positions<Point>& x, int i, const Point& place, Site<Point>& site) override {
    const PadeTerms<Rough> rough = sum_row(i, as<float>(place), pairs_.row_at(i, as<float>(place)));
    const PadeTerms<Point> exact = exact_pade_terms(function_, beta_, up_, x, i, place);
    site.exponent += exact.value - as<double>(rough.value);
    site.gradient += exact.gradient - as<double>(rough.gradient);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& x, int i, const Mask& accepted) override {
    pairs_.accept(i, x[i], accepted);
  }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& x,
                                        Derivatives<Point>& total) override {
    sums_.template add<false>(x, total);
  }

  Real add_whole(const Positions<Point>& x, Derivatives<Point>& total) override {
    return sums_.template add<true>(x, total);
  }

  Real log_value(const Positions<Point>& x) override { return log_by_whole(*this, x); }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    terms.push_back(beta_terms(function_, up_, x, total.gradient));
  }

 private:
  using Rough = typename RoughPairs<Point>::Rough;
  using RoughPair = typename RoughPairs<Point>::Pair;
  using Index = std::ptrdiff_t;

  const float* weights(int i) const { return weights_[i < up_ ? 0 : 1].partners(i); }

  template <class Row>
  DRIFTWALK_INLINE PadeTerms<Rough> sum_row(int i, const Rough& place, const Row row) const {
    const Rough y = place, *partner = pairs_.places().partners(i);
    const float* weight = weights(i);
    PadeTerms<Rough> sum;
    for (Index k = 0, end = count_ - 1; k < end; ++k) sum.add(y - partner[k], row[k], weight[k]);
    return sum;
  }

  DRIFTWALK_INLINE PadeTerms<Rough> propose(int i, const Rough& place) {
    RoughPair* pairs = pairs_.proposed();
    const Rough y = place, *partner = pairs_.places().partners(i);
    const float* weight = weights(i);
    const auto beta = pairs_.beta();
    PadeTerms<Rough> sum;
    for (Index k = 0, end = count_ - 1; k < end; ++k) {
      const Rough d = y - partner[k];
      const RoughPair pair = pairs_.measure(d, beta);
      sum.add(d, pair, weight[k]);
      pairs[k] = pair;
    }
    return sum;
  }

  DRIFTWALK_INLINE void add_rough(const PadeTerms<Rough>& sum, const Point& y,
                                  Site<Point>& site) const {
    const Real value = as<double>(sum.value);
    site.exponent += value;
    site.gradient += as<double>(sum.gradient);
    site.slack += fma(value, slack_by_value_, taxicab_length(y) * slack_by_place_);
  }

  Pade function_;
  double beta_;
  double slack_by_value_;
  double slack_by_place_;
  int count_;
  int up_;
  RoughPairs<Point> pairs_;
  PartnerRing<float> weights_[2];  // for an up and a down particle
  PadeSums<Point> sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
