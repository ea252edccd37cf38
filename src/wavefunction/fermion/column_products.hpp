#pragma once

// The two matrix products of a delayed update, for one chain. The lanes run along the columns.

#include <algorithm>
#include <span>

#include "simd/division.hpp"
#include "simd/quads.hpp"
#include "simd/tiles.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA::column_products {

using Register = Pack<kNativeLanes>;
using Index = std::ptrdiff_t;

/// Columns are taken in quads, and so many together stay in the first cache.
inline constexpr int kPanel = 4 * kQuad;

/// The tiles of both products have so many registers for each column of a quad, at most.
inline constexpr int kLongestTile = kNativeLanes == kGroupSize ? 4 : 3;

/// Of one row with the columns of a panel.
struct Overlaps {
  double with[kPanel];
};

/// Rows and columns both lie `stride` apart, and have `depth` elements: whole registers.
struct Lengths {
  Index depth;
  Index stride;

  /// The stride is an odd number of cache lines, so that the columns spread over all sets of a
  /// cache.
  static Lengths of(int numbers) {
    return {padded(numbers, kSquareSide),
            Index{kGroupSize} * (padded(numbers, kGroupSize) / kGroupSize | 1)};
  }
};

template <int Rows>
DRIFTWALK_INLINE void overlap_tile(const double* rows, const double* columns, Lengths lengths,
                                   Overlaps* to, int first) {
  const auto [depth, stride] = lengths;
  Register sum[Rows][kQuad];
  for (auto& line : sum) {
    for (Register& each : line) each = 0;
  }
#pragma GCC unroll 2
  for (Index m = 0; m < depth; m += kNativeLanes) {
    Register row[Rows];
    for (int r = 0; r < Rows; ++r) row[r] = Register::load(rows + r * stride + m);
    for (int c = 0; c < kQuad; ++c) {
      const Register column = Register::load(columns + c * stride + m);
      for (int r = 0; r < Rows; ++r) sum[r][c] = fma(row[r], column, sum[r][c]);
    }
  }
  for (int r = 0; r < Rows; ++r) sum_lanes(sum[r], to[r].with + first);
}

/// to[k].with[j] = rows[k] · columns[j], for j below `width`.
[[gnu::noinline]] inline void find_overlaps(const double* rows, const double* columns, int width,
                                            Lengths lengths, std::span<Overlaps> to) {
  for_tiles<kLongestTile>(
      std::ssize(to), [&](Index k, auto size) __attribute__((always_inline)) {
        for (int j = 0; j < width; j += kQuad)
          overlap_tile<size>(rows + k * lengths.stride, columns + j * lengths.stride, lengths,
                             &to[k], j);
      });
}

template <int Registers>
DRIFTWALK_INLINE void subtract_tile(std::span<const double* const> pivots, const double* shares,
                                    double* columns, Index stride, Index m) {
  Register sum[kQuad][Registers];
  for (int c = 0; c < kQuad; ++c) {
    for (int r = 0; r < Registers; ++r)
      sum[c][r] = Register::load(columns + c * stride + m + r * kNativeLanes);
  }
#pragma GCC unroll 2
  for (const double* pivot : pivots) {
    Register part[Registers];
    for (int r = 0; r < Registers; ++r) part[r] = Register::load(pivot + m + r * kNativeLanes);
    for (int c = 0; c < kQuad; ++c) {
      const Register share = shares[c];
      for (int r = 0; r < Registers; ++r) sum[c][r] = fnma(part[r], share, sum[c][r]);
    }
    shares += kPanel;
  }
  for (int c = 0; c < kQuad; ++c) {
    for (int r = 0; r < Registers; ++r)
      sum[c][r].store(columns + c * stride + m + r * kNativeLanes);
  }
}

/// columns[j] -= Σ_k overlaps[k].with[j] pivots[k]. Meanwhile it fetches as many columns from
/// `ahead` on, unless that is null.
[[gnu::noinline]] inline void subtract_pivots(std::span<const double* const> pivots,
                                              const Overlaps* overlaps, double* columns, int width,
                                              Lengths lengths, const double* ahead) {
  const auto subtract = [&](Index first, auto size) __attribute__((always_inline)) {
    const Index m = first * kNativeLanes;
    for (int j = 0; j < width; j += kQuad) {
      for (int k = 0; ahead != nullptr && k < size * kQuad * kNativeLanes; k += 8)
        __builtin_prefetch(ahead + m * width + Index{j} * size * kNativeLanes + k, 0, 2);
      subtract_tile<size>(pivots, overlaps->with + j, columns + j * lengths.stride, lengths.stride,
                          m);
    }
  };
  for_tiles<kLongestTile>(lengths.depth / kNativeLanes, subtract);
}

}  // namespace driftwalk::DRIFTWALK_ISA::column_products
HWY_AFTER_NAMESPACE();
