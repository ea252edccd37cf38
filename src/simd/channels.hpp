#pragma once

// Packs whose lanes are the channels of a network, for one chain, and their products.

#include <algorithm>
#include <cstddef>

#include "simd/math.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using Channels = Pack<16, float>;

/// AVX2 has too few registers for whole Channels, and takes them in two halves.
inline constexpr int kChannelSlices = Channels::kParts == 2 ? 2 : 1;
using ChannelSlice = Pack<Channels::kLanes / kChannelSlices, float>;

/// One slice of each pack of an array.
template <class Slice>
struct Sliced {
  Slice* first;

  DRIFTWALK_INLINE Slice& operator[](std::ptrdiff_t k) const { return first[k * kChannelSlices]; }
  DRIFTWALK_INLINE Sliced operator+(std::ptrdiff_t k) const { return {first + k * kChannelSlices}; }
};
DRIFTWALK_INLINE Sliced<ChannelSlice> sliced(Channels* packs, int slice) {
  return {reinterpret_cast<ChannelSlice*>(packs) + slice};
}
DRIFTWALK_INLINE Sliced<const ChannelSlice> sliced(const Channels* packs, int slice) {
  return {reinterpret_cast<const ChannelSlice*>(packs) + slice};
}

/// So many packs are summed side by side, which hides the latency of a sum.
inline constexpr int kStrip = Channels::kParts <= 2 ? 5 : 1;

DRIFTWALK_INLINE const float* lanes_of(const Channels* packs) {
  return reinterpret_cast<const float*>(packs);
}

template <int W>
DRIFTWALK_INLINE float lane_sum(const Pack<W, float>& a) {
  const typename Pack<W, float>::Tag tag;
  auto sum = a.part[0];
  for (int k = 1; k < a.kParts; ++k) sum = hn::Add(sum, a.part[k]);
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

template <bool Adds, int Rows>
DRIFTWALK_INLINE void mix_rows(const Channels* from, const Channels* matrix, Channels* to) {
  Channels sum[Rows];
  for (int r = 0; r < Rows; ++r) sum[r] = Adds ? to[r] : Channels(0);
#pragma GCC unroll 16
  for (int k = 0; k < Channels::kLanes; ++k) {
    const Channels row = matrix[k];
    for (int r = 0; r < Rows; ++r) sum[r] = fma(row, lanes_of(from + r)[k], sum[r]);
  }
  for (int r = 0; r < Rows; ++r) to[r] = sum[r];
}

/// Sets each to[r], or adds to it, Σ_k from[r][k] matrix[k].
template <bool Adds = false>
[[gnu::noinline]] void mix(const Channels* from, const Channels* matrix, Channels* to, int rows) {
  constexpr int kLong = Channels::kParts == 1 ? 12 : Channels::kParts == 2 ? 6 : 1;
  constexpr int kShort = Channels::kParts == 1 ? 4 : Channels::kParts == 2 ? 5 : 1;
  int r = 0;
  for (; r + kLong <= rows && (kLong % kShort == 0 || (rows - r) % kShort != 0); r += kLong)
    mix_rows<Adds, kLong>(from + r, matrix, to + r);
  for (; r + kShort <= rows; r += kShort) mix_rows<Adds, kShort>(from + r, matrix, to + r);
  for (; r + 2 <= rows; r += 2) mix_rows<Adds, 2>(from + r, matrix, to + r);
  for (; r < rows; ++r) mix_rows<Adds, 1>(from + r, matrix, to + r);
}

/// The derivative of mix() by its matrix: to[k] = Σ_r from[r][k] adjoint[r].
[[gnu::noinline]] inline void outer_sum(const Channels* from, const Channels* adjoint, Channels* to,
                                        int rows) {
  constexpr int kBlock = std::max(8 / Channels::kParts, 1);
  for (int first = 0; first < Channels::kLanes; first += kBlock) {
    Channels sum[kBlock];
    for (Channels& each : sum) each = 0;
    for (int r = 0; r < rows; ++r) {
      for (int k = 0; k < kBlock; ++k)
        sum[k] = fma(adjoint[r], lanes_of(from + r)[first + k], sum[k]);
    }
    for (int k = 0; k < kBlock; ++k) to[first + k] = sum[k];
  }
}

inline void transpose(const Channels* matrix, Channels* to) {
  for (int r = 0; r < Channels::kLanes; ++r) {
    for (int c = 0; c < Channels::kLanes; ++c)
      reinterpret_cast<float*>(to + c)[r] = lanes_of(matrix + r)[c];
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
