#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "wavefunction/jastrow/fast/pade_terms.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Padé terms of a particle in single precision, from AVX-512's estimate of the inverse root.
template <class Point>
class EstimatedPartners {
 public:
  using Rough = typename RoughPairs<Point>::Rough;
  using Index = std::ptrdiff_t;

  EstimatedPartners(const Model& model, const TrialFunction& trial, double like, double unlike)
      : counts_{model.up(), model.particles - model.up()},
        stride_(2 * Index{model.particles}),
        twice_beta_(static_cast<float>(2 * trial.beta)),
        like_(static_cast<float>(like)),
        unlike_over_like_(static_cast<float>(unlike / like)),
        goes_in_twos_(model.particles > kMostSingly || !trial.has_closed_form()),
        places_(stride_ * kDim) {}

  /// A bound on those of a term on its way into the sum.
  static double roundings(int particles) {
    return std::min<int>(particles, kBatch / 2) + 1.0 * particles / kBatch + 16;
  }

  DRIFTWALK_INLINE void place(int spin, int slot, const Rough& x) {
    Float* to = ring(spin) + slot;
    for (int d = 0; d < kDim; ++d) to[d * stride_] = to[d * stride_ + counts_[spin]] = x[d];
  }

  /// The particle that has moved last comes last, so the others need not wait for it.
  DRIFTWALK_INLINE PadeTerms<Rough> terms(int spin, int slot, const Rough& y) {
    const std::span<const Float> unlike(ring(1 - spin), counts_[1 - spin]);
    const std::span<const Float> like(ring(spin) + slot + 1, counts_[spin] - 1);
    PadeTerms<Rough> sum;
    if (goes_in_twos_) {
      sum = Float::kLanes == kGroupSize ? in_twos(y, unlike, like) : in_twos_apart(y, unlike, like);
    } else {
      for (const Float& partner : unlike) add(y, &partner, sum.value, sum.gradient);
      sum.scale(unlike_over_like_);
      for (const Float& partner : like) add(y, &partner, sum.value, sum.gradient);
    }
    sum.scale(like_ / 2);
    return sum;
  }

 private:
  static constexpr int kDim = Point::kDim;
  static constexpr int kMostSingly = 32;  // so few particles, in a closed form, run in wide packs
  static constexpr Index kBatch = 64;  // pairs that are summed apart, which rounds them less often
  using Float = typename Rough::Real;
  using Two = PackedPoint<kDim, 2 * Float::kLanes, float>;

  Float* ring(int spin) { return places_.data() + (spin == 0 ? 0 : 2 * counts_[0]); }

  /// A register holds the floats of two groups, so one group takes two partners at a time. Wider
  /// packs do the same, and get the same bits.
  DRIFTWALK_INLINE PadeTerms<Rough> in_twos(const Rough& y, std::span<const Float> unlike,
                                            std::span<const Float> like) const {
    Two both;
    for (int d = 0; d < kDim; ++d) both[d] = twice_over(y[d]);
    PadeTerms<Two> two;
    PadeTerms<Rough> one;
    const auto add_all = [&](std::span<const Float> partners) __attribute__((always_inline)) {
      const Float *next = partners.data(), *const last = next + (std::ssize(partners) & ~Index{1});
      while (next != last) {
        typename Two::Real value = 0;
        for (const Float* end = next + std::min(kBatch, last - next); next != end; next += 2)
          add(both, next, value, two.gradient);
        two.value += value;
      }
      if (partners.size() % 2 == 1) add(y, last, one.value, one.gradient);
    };
    add_all(unlike);
    two.scale(unlike_over_like_);
    one.scale(unlike_over_like_);
    add_all(like);
    one.value += sum_of_halves(two.value);
    for (int d = 0; d < kDim; ++d) one.gradient[d] += sum_of_halves(two.gradient[d]);
    return one;
  }

  /// Wide packs seldom need it.
  [[gnu::noinline]] PadeTerms<Rough> in_twos_apart(const Rough y, std::span<const Float> unlike,
                                                   std::span<const Float> like) const {
    return in_twos(y, unlike, like);
  }

  /// Adds twice f = r q with q = 1/(1 + β r), and twice its gradient.
  template <class Place, class Number = typename Place::Real>
  DRIFTWALK_INLINE void add(const Place& y, const Float* partner, Number& value,
                            Place& gradient) const {
    Place d;
    for (int a = 0; a < kDim; ++a)
      d[a] = y[a] - Number::load(reinterpret_cast<const float*>(partner + a * stride_));
    const Number r2 = safe_square(d), u = twice_inverse_sqrt(r2);
    const Number q = u / (u + twice_beta_), p = q * u;
    value = fma(r2, p, value);
    gradient = fma(d, p * q, gradient);
  }

  Index counts_[2];  // by spin
  Index stride_;
  float twice_beta_;
  float like_;
  float unlike_over_like_;
  bool goes_in_twos_;
  std::vector<Float> places_;  // [axis][spin][particle], each spin twice over as in a PartnerRing
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
