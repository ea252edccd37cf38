#pragma once

// mt19937_64, a register of consecutive words at a time. The constants are the standard library's.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <random>

#include "driftwalk/random.hpp"
#include "simd/pack.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using Words = hn::Vec<WordTag>;
using Mt = std::mt19937_64;

DRIFTWALK_INLINE Words twisted(const std::uint64_t* at, const std::uint64_t* next,
                               const std::uint64_t* far) {
  const WordTag w;
  const Words lower = hn::Set(w, (std::uint64_t{1} << Mt::mask_bits) - 1);
  const Words y = hn::Or(hn::AndNot(lower, hn::LoadU(w, at)), hn::And(lower, hn::LoadU(w, next)));
  const Words mixed = hn::Xor(hn::LoadU(w, far), hn::ShiftRight<1>(y));
  return hn::IfThenElse(hn::TestBit(y, hn::Set(w, 1)), hn::Xor(mixed, hn::Set(w, Mt::xor_mask)),
                        mixed);
}

/// Replaces the state by the next 312 words of the recurrence.
inline void twist(RandomStream& stream) {
  constexpr int kSize = RandomStream::kWords;
  constexpr int kShift = Mt::shift_size;
  constexpr int kSeam = kShift / kGroupSize * kGroupSize;  // from here, `far` wraps around
  constexpr int kLast = kSize - kGroupSize;                // from here, `next` does
  const WordTag w;
  std::uint64_t* x = stream.words.data();
  int i = 0;
#pragma GCC unroll 20
  for (; i < kSeam; i += kNativeLanes) {
    hn::StoreU(twisted(x + i, x + i + 1, x + i + kShift), w, x + i);
  }
  std::uint64_t wrapped[2 * kGroupSize];  // the old state's end, followed by the new one's start
  for (int k = 0; k < kGroupSize; ++k) {
    wrapped[k] = x[kLast + k];
    wrapped[kGroupSize + k] = x[k];
  }
  for (; i < kSeam + kGroupSize; i += kNativeLanes) {
    hn::StoreU(twisted(x + i, x + i + 1, wrapped + (i + kShift - kLast)), w, x + i);
  }
#pragma GCC unroll 20
  for (; i < kLast; i += kNativeLanes) {
    hn::StoreU(twisted(x + i, x + i + 1, x + (i + kShift - kSize)), w, x + i);
  }
  for (; i < kSize; i += kNativeLanes) {
    hn::StoreU(twisted(x + i, wrapped + (i + 1 - kLast), x + (i + kShift - kSize)), w, x + i);
  }
}

DRIFTWALK_INLINE Words tempered(const std::uint64_t* state) {
  const WordTag w;
  Words y = hn::LoadU(w, state);
  y = hn::Xor(y, hn::And(hn::ShiftRight<Mt::tempering_u>(y), hn::Set(w, Mt::tempering_d)));
  y = hn::Xor(y, hn::And(hn::ShiftLeft<Mt::tempering_s>(y), hn::Set(w, Mt::tempering_b)));
  y = hn::Xor(y, hn::And(hn::ShiftLeft<Mt::tempering_t>(y), hn::Set(w, Mt::tempering_c)));
  return hn::Xor(y, hn::ShiftRight<Mt::tempering_l>(y));
}

/// Draws `rows` times kGroupSize numbers in (0, 1), as draw_uniform() does, to `stride` apart.
inline void draw_uniforms(RandomStream& stream, int rows, double* to, int stride) {
  const Words one = hn::Set(WordTag(), std::bit_cast<std::uint64_t>(1.0));
  const auto offset = hn::Set(RealTag(), 1 - 0x1p-53);
  for (int left = rows * kGroupSize; left > 0;) {
    if (stream.position == RandomStream::kWords) {
      twist(stream);
      stream.position = 0;
    }
    const int count = std::min(left, RandomStream::kWords - stream.position);
    const std::uint64_t* word = stream.words.data() + stream.position;
    stream.position += count;
    left -= count;
    for (const std::uint64_t* end = word + count; word != end; word += kGroupSize, to += stride) {
      for (int k = 0; k < kGroupSize; k += kNativeLanes) {
        const Words bits = hn::Or(hn::ShiftRight<12>(tempered(word + k)), one);
        hn::StoreU(hn::Sub(hn::BitCast(RealTag(), bits), offset), RealTag(), to + k);
      }
    }
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
