#pragma once

// Operations across the lanes. They carry numbers between packs, whose lanes are chains, and the
// arrays of single chains.

#include <algorithm>

#include "simd/pack.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

inline constexpr int kQuad = 4;

/// Exchanges the odd blocks of 16 bytes in a with the even ones in b.
template <class Vector>
DRIFTWALK_INLINE void transpose_blocks(Vector& a, Vector& b) {
  const Vector crossed = SwapAdjacentBlocks(OddEvenBlocks(a, b));
  a = OddEvenBlocks(crossed, a);
  b = OddEvenBlocks(b, crossed);
}

/// The side of the squares that are transposed at once.
inline constexpr int kSquareSide = std::max(kQuad, kNativeLanes);

/// to(r)[c] = from(c)[r] for r and c below kSquareSide. The loads do the first step.
template <class From, class To, class Tag = RealTag>
DRIFTWALK_INLINE void transpose_square(const From& from, const To& to) {
  if constexpr (hn::MaxLanes(Tag()) >= kQuad) {
    constexpr int kHalf = kSquareSide / 2;
    const Tag tag;
    const hn::Half<Tag> half;
    for (int r = 0; r < kSquareSide; r += kHalf) {
      hn::Vec<Tag> even[kHalf / 2], odd[kHalf / 2];
      for (int c = 0; c < kHalf; c += 2) {
        const auto a =
            Combine(tag, hn::LoadU(half, from(kHalf + c) + r), hn::LoadU(half, from(c) + r));
        const auto b = Combine(tag, hn::LoadU(half, from(kHalf + c + 1) + r),
                               hn::LoadU(half, from(c + 1) + r));
        even[c / 2] = InterleaveLower(tag, a, b);
        odd[c / 2] = InterleaveUpper(tag, a, b);
      }
      if constexpr (kHalf == kQuad) {
        transpose_blocks(even[0], even[1]);
        transpose_blocks(odd[0], odd[1]);
      }
      for (int k = 0; k < kHalf; k += 2) {
        hn::StoreU(even[k / 2], tag, to(r + k));
        hn::StoreU(odd[k / 2], tag, to(r + k + 1));
      }
    }
  } else {
    for (int r = 0; r < kQuad; ++r) {
      for (int c = 0; c < kQuad; ++c) to(r)[c] = from(c)[r];
    }
  }
}

/// Sets each to[c] to the sum of the lanes of a[c].
template <int W>
DRIFTWALK_INLINE void sum_lanes(const Pack<W> (&a)[kQuad], double* to) {
  static_assert(Pack<W>::kParts == 1);
  if constexpr (W >= kQuad) {
    const typename Pack<W>::Tag tag;
    const auto pairs = [&](int c) __attribute__((always_inline)) {
      return hn::Add(InterleaveLower(tag, a[c].part[0], a[c + 1].part[0]),
                     InterleaveUpper(tag, a[c].part[0], a[c + 1].part[0]));
    };
    const auto low = pairs(0), high = pairs(2);
    if constexpr (W == kQuad) {
      hn::StoreU(hn::Add(ConcatLowerUpper(tag, high, low), ConcatUpperLower(tag, high, low)), tag,
                 to);
    } else {
      const hn::Half<typename Pack<W>::Tag> half;
      const auto two =
          hn::Add(OddEvenBlocks(high, low), SwapAdjacentBlocks(OddEvenBlocks(low, high)));
      hn::StoreU(hn::Add(LowerHalf(half, two), UpperHalf(half, two)), half, to);
    }
  } else {
    for (int c = 0; c < kQuad; ++c) to[c] = hn::GetLane(hn::SumOfLanes(RealTag(), a[c].part[0]));
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
