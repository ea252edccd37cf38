#pragma once

// Operations across the lanes, four at a time. They carry numbers between packs, whose lanes are
// chains, and the arrays of single chains.

#include <cstddef>

#include "simd/pack.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

inline constexpr int kQuad = 4;

/// to(r)[c] = from(c)[r] for r and c below kQuad.
template <class From, class To, class Tag = hn::CappedTag<double, kQuad>>
DRIFTWALK_INLINE void transpose_quads(const From& from, const To& to) {
  if constexpr (hn::MaxLanes(Tag()) == kQuad) {
    const Tag tag;
    const hn::Half<Tag> half;
    for (int r = 0; r < kQuad; r += 2) {
      const auto even = Combine(tag, hn::LoadU(half, from(2) + r), hn::LoadU(half, from(0) + r));
      const auto odd = Combine(tag, hn::LoadU(half, from(3) + r), hn::LoadU(half, from(1) + r));
      hn::StoreU(InterleaveLower(tag, even, odd), tag, to(r));
      hn::StoreU(InterleaveUpper(tag, even, odd), tag, to(r + 1));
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
    const hn::CappedTag<double, std::min(W, kQuad)> tag;
    const auto quad = [&](int c) __attribute__((always_inline)) {
      if constexpr (W == kQuad) {
        return a[c].part[0];
      } else {
        return hn::Add(LowerHalf(tag, a[c].part[0]), UpperHalf(tag, a[c].part[0]));
      }
    };
    const auto pairs = [&](int c) __attribute__((always_inline)) {
      return hn::Add(InterleaveLower(tag, quad(c), quad(c + 1)),
                     InterleaveUpper(tag, quad(c), quad(c + 1)));
    };
    const auto low = pairs(0), high = pairs(2);
    hn::StoreU(hn::Add(ConcatLowerUpper(tag, high, low), ConcatUpperLower(tag, high, low)), tag,
               to);
  } else {
    for (int c = 0; c < kQuad; ++c) to[c] = hn::GetLane(hn::SumOfLanes(RealTag(), a[c].part[0]));
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
