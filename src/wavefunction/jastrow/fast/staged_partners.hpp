#pragma once

#include <algorithm>

#include "wavefunction/jastrow/fast/pade_terms.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé terms of a particle in single precision, where roots and divisions are slow.
template <class Point>
class StagedPartners {
 public:
  using Rough = typename RoughPairs<Point>::Rough;

  StagedPartners(const Model& model, const TrialFunction& trial, double like, double unlike)
      : counts_{model.up(), model.particles - model.up()},
        beta_(static_cast<float>(trial.beta)),
        like_(static_cast<float>(like)),
        unlike_(static_cast<float>(unlike)),
        places_{PartnerRing<Rough>(counts_[0]), PartnerRing<Rough>(counts_[1])} {}

  /// A bound on those of a term on its way into the sum.
  static double roundings(int particles) { return kBatch + 1.0 * particles / kBatch + 3; }

  DRIFTWALK_INLINE void place(int spin, int slot, const Rough& x) { places_[spin].set(slot, x); }

  [[gnu::noinline]] PadeTerms<Rough> terms(int own, int slot, const Rough& y) {
    PadeTerms<Rough> sum;
#pragma GCC unroll 1
    for (int spin = 0; spin < 2; ++spin) {
      const bool like = spin == own;
      const PadeTerms<Rough> part =
          unweighted(y, places_[spin].partners(like ? slot : -1), counts_[spin] - (like ? 1 : 0));
      sum.value = fma(part.value, like ? like_ : unlike_, sum.value);
      sum.gradient = fma(part.gradient, like ? like_ : unlike_, sum.gradient);
    }
    return sum;
  }

 private:
  using Float = typename Rough::Real;
  using Pair = PadePair<Float>;
  using Index = std::ptrdiff_t;
  static constexpr Index kBatch = 32;  // pairs that are summed apart, which rounds them less often
  static constexpr Index kLead = 6;    // pairs between two stages
  static constexpr Index kRing = 16;   // holds those of all stages

  /// The pairs go two at a time through three stages, kLead apart: roots, division, and sums.
  /// The processor could not look so far ahead by itself.
  DRIFTWALK_INLINE PadeTerms<Rough> unweighted(const Rough y, const Rough* partners, Index count) {
    const Float beta = beta_;
    Pair ring[kRing];
    const auto take_roots = [&](Index k) __attribute__((always_inline)) {
      Pair* pairs = ring + (k & (kRing - 1));
      for (int j = 0; j < 2; ++j) {
        const Float r2 = safe_square(y - partners[k + j]);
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

  int counts_[2];  // by spin, like the places
  float beta_;
  float like_;
  float unlike_;
  PartnerRing<Rough> places_[2];
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
