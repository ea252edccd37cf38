#pragma once

// Between packs of doubles and of floats, of which a register holds twice as many.

#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The largest relative error of rounding to a float.
inline constexpr double kFloatRounding = 0x1p-24;

template <class To, int W, class From>
DRIFTWALK_INLINE Pack<W, To> as(const Pack<W, From>& a) {
  using Result = Pack<W, To>;
  constexpr bool kSameParts = Result::kParts == Pack<W, From>::kParts;
  [[maybe_unused]] const hn::Rebind<float, RealTag> half;
  if constexpr (std::is_same_v<To, From>) {
    return a;
  } else if constexpr (std::is_same_v<To, float> && kSameParts) {
    DRIFTWALK_PARTWISE(Result, hn::DemoteTo(half, a.part[k]));
  } else if constexpr (std::is_same_v<To, float>) {
    DRIFTWALK_PARTWISE(Result,
                       Combine(typename Result::Tag(), hn::DemoteTo(half, a.part[2 * k + 1]),
                               hn::DemoteTo(half, a.part[2 * k])));
  } else if constexpr (kSameParts) {
    DRIFTWALK_PARTWISE(Result, hn::PromoteTo(RealTag(), a.part[k]));
  } else {
    DRIFTWALK_PARTWISE(Result,
                       hn::PromoteTo(RealTag(), k % 2 == 0 ? LowerHalf(half, a.part[k / 2])
                                                           : UpperHalf(half, a.part[k / 2])));
  }
}

template <class To, int D, int W, class From>
DRIFTWALK_INLINE PackedPoint<D, W, To> as(const PackedPoint<D, W, From>& a) {
  PackedPoint<D, W, To> result;
  for (int d = 0; d < D; ++d) result[d] = as<To>(a[d]);
  return result;
}

/// A pack with these lanes in both of its halves.
template <int W>
DRIFTWALK_INLINE Pack<2 * W, float> twice_over(const Pack<W, float>& a) {
  using Result = Pack<2 * W, float>;
  if constexpr (Result::kParts == 1) {
    DRIFTWALK_PARTWISE(Result, Combine(typename Result::Tag(), a.part[0], a.part[0]));
  } else {
    DRIFTWALK_PARTWISE(Result, a.part[k % a.kParts]);
  }
}

template <int W>
DRIFTWALK_INLINE Pack<W / 2, float> sum_of_halves(const Pack<W, float>& a) {
  using Result = Pack<W / 2, float>;
  if constexpr (Pack<W, float>::kParts == 1) {
    const typename Result::Tag half;
    DRIFTWALK_PARTWISE(Result, hn::Add(LowerHalf(half, a.part[0]), UpperHalf(half, a.part[0])));
  } else {
    DRIFTWALK_PARTWISE(Result, hn::Add(a.part[k], a.part[k + Result::kParts]));
  }
}

/// A PackMask, for packs of floats.
template <int W>
class FloatMask {
 public:
  using Float = Pack<W, float>;

  DRIFTWALK_INLINE explicit FloatMask(const PackMask<W>& mask) {
    const Float chosen = as<float>(select(mask, Pack<W>(1), 0));
    for (int k = 0; k < Float::kParts; ++k)
      part_[k] = hn::Gt(chosen.part[k], hn::Zero(typename Float::Tag()));
  }

  DRIFTWALK_INLINE void assign(Float& to, const Float& value) const {
    for (int k = 0; k < Float::kParts; ++k)
      to.part[k] = hn::IfThenElse(part_[k], value.part[k], to.part[k]);
  }

 private:
  hn::Mask<typename Float::Tag> part_[Float::kParts];
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
