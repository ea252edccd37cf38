#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/jastrow/fast/pade_sums.hpp"
#include "wavefunction/jastrow/fast/pade_terms.hpp"
#include "wavefunction/jastrow/pair_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// MixedPade for many particles. It keeps no pair, so two can share a division.
template <class Point, class Pade>
class StreamedPade final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  StreamedPade(const Model& model, const TrialFunction& trial)
      : function_(model, trial),
        beta_(trial.beta),
        up_(model.up()),
        counts_{up_, model.particles - up_},
        places_{PartnerRing<Rough>(counts_[0]), PartnerRing<Rough>(counts_[1])},
        sums_(model, function_, beta_) {
    // As in MixedPade, but a term is summed within its batch, and that with the other batches.
    slack_by_value_ = kFloatRounding * (24 + kBatch + 1.0 * model.particles / kBatch);
    slack_by_place_ = kFloatRounding * 2 * model.particles * function_.weight(false);
  }

  void reset(const Positions<Point>& x) override {
    for (int i = 0; i < std::ssize(x); ++i) place(i, x[i]);
  }

  void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    at_proposal(x, i, x[i], site);
  }

  void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                   Site<Point>& site) override {
    const PadeTerms<Point> sum = rough_terms(i, y);
    site.exponent += sum.value;
    site.gradient += sum.gradient;
    site.slack += fma(sum.value, slack_by_value_, taxicab_length(y) * slack_by_place_);
  }

  void refine(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    const PadeTerms<Point> rough = rough_terms(i, y);
    const PadeTerms<Point> exact = exact_pade_terms(function_, beta_, up_, x, i, y);
    site.exponent += exact.value - rough.value;
    site.gradient += exact.gradient - rough.gradient;
  }

  void accept(const Positions<Point>& x, int i, const Mask& /*accepted*/) override {
    place(i, x[i]);
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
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
  using Float = typename Rough::Real;
  using Pair = PadePair<Float>;
  using Index = std::ptrdiff_t;
  static constexpr Index kBatch = 32;  // pairs that are summed apart, which rounds them less often
  static constexpr Index kLead = 6;    // pairs between two stages
  static constexpr Index kRing = 16;   // holds those of all stages

  int spin_of(int i) const { return i < up_ ? 0 : 1; }

  DRIFTWALK_INLINE void place(int i, const Point& x) {
    places_[spin_of(i)].set(i - spin_of(i) * up_, as<float>(x));
  }

  [[gnu::noinline]] PadeTerms<Point> rough_terms(int i, const Point& y) {
    const int own = spin_of(i);
    PadeTerms<Point> sum;
#pragma GCC unroll 1
    for (int spin = 0; spin < 2; ++spin) {
      const bool like = spin == own;
      const PadeTerms<Rough> part =
          unweighted(as<float>(y), places_[spin].partners(like ? i - own * up_ : -1),
                     counts_[spin] - (like ? 1 : 0));
      sum.value = fma(as<double>(part.value), function_.weight(like), sum.value);
      sum.gradient = fma(as<double>(part.gradient), function_.weight(like), sum.gradient);
    }
    return sum;
  }

  /// The pairs go two at a time through three stages, kLead apart: roots, division, and sums.
  /// The processor could not look so far ahead by itself.
  DRIFTWALK_INLINE PadeTerms<Rough> unweighted(const Rough y, const Rough* partners, Index count) {
    const Float beta = static_cast<float>(beta_);
    Pair ring[kRing];
    const auto take_roots = [&](Index k) __attribute__((always_inline)) {
      Pair* pairs = ring + (k & (kRing - 1));
      for (int j = 0; j < 2; ++j) {
        const Float r2 = RoughPairs<Point>::safe_square(y - partners[k + j]);
        pairs[j] = {root(r2), r2};  // until it is divided
      }
    };
    const auto divide = [&](Index k) __attribute__((always_inline)) {
      Pair* pairs = ring + (k & (kRing - 1));
      const Float a = fma(pairs[0].inverse, beta, pairs[0].r);
      const Float b = fma(pairs[1].inverse, beta, pairs[1].r);
      const Float over_both = reciprocal(a * b);
      pairs[0].inverse = over_both * b;
      pairs[1].inverse = over_both * a;
    };
    const Index even = count & ~Index{1};
    for (Index k = 0; k < std::min(even, 2 * kLead); k += 2) take_roots(k);
    for (Index k = 0; k < std::min(even, kLead); k += 2) divide(k);
    PadeTerms<Rough> sum;
    if (even < count)
      sum.add(y - partners[even], RoughPairs<Point>::measure(y - partners[even], beta), 1);
    for (Index first = 0; first < even; first += kBatch) {
      Float value = 0;
      for (Index k = first, end = std::min(first + kBatch, even); k < end; k += 2) {
        if (k + 2 * kLead < even) take_roots(k + 2 * kLead);
        if (k + kLead < even) divide(k + kLead);
        const Pair* pairs = ring + (k & (kRing - 1));
        for (int j = 0; j < 2; ++j) {
          const Float r = pairs[j].r, t = pairs[j].inverse, q = r * t;
          value = fma(r, q, value);
          sum.gradient = fma(y - partners[k + j], q * t, sum.gradient);
        }
      }
      sum.value += value;
    }
    return sum;
  }

  Pade function_;
  double beta_;
  double slack_by_value_;
  double slack_by_place_;
  int up_;
  int counts_[2];  // these two by spin
  PartnerRing<Rough> places_[2];
  PadeSums<Point> sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
