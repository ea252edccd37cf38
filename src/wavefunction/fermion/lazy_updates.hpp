#pragma once

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "wavefunction/fermion/sherman_morrison.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Sherman-Morrison updates of a sweep, for an inverse whose columns fit into registers.
///
/// Columns go in twos, and a move reaches only its own two at once. The others take all earlier
/// moves just before their turn, and all later ones when the sweep ends.
template <class Real>
class LazyUpdates {
 public:
  static constexpr int kLargest = 10;

  /// A size of 0 stands for "not used".
  explicit LazyUpdates(int size)
      : replace_(unrolled(size, std::make_integer_sequence<int, kLargest - 1>())),
        rows_(static_cast<std::size_t>(size) * size) {}

  DRIFTWALK_INLINE void replace(Real* columns, const RowChange<Real>& change) {
    if constexpr (Real::kLanes == 4 * kGroupSize) {  // a call would spill all that is in registers
      if (replace_ == &LazyUpdates::replace_in<3>) return replace_in<3>(columns, change);
    }
    (this->*replace_)(columns, change);
  }

 private:
  using Replace = void (LazyUpdates::*)(Real*, const RowChange<Real>&);
  static constexpr unsigned kFreeRegisters = kNativeLanes == kGroupSize ? 24 : 12;
  /// Long columns leave no room for a second slice, so two moves at once must hide the latency.
  template <int N>
  static constexpr bool kTakesTwo = N > 6 && kNativeLanes == kGroupSize;

  template <int... N>
  static Replace unrolled(int size, std::integer_sequence<int, N...> /*sizes*/) {
    constexpr Replace kBySize[] = {nullptr, &LazyUpdates::replace_only,
                                   &LazyUpdates::replace_in<N + 2>...};
    return kBySize[size];
  }

  void replace_only(Real* column, const RowChange<Real>& change) {
    *column *= select(change.accepted, change.over_ratio, 1);
  }

  template <int N>
  DRIFTWALK_INLINE void replace_in(Real* columns, const RowChange<Real>& change) {
    const int i = change.particle;
    const auto accepted = change.accepted;
    const Real scale = select(accepted, change.over_ratio, 1);
    const Real* row = change.row;
    Real* noted = rows_.data() + i * N;
#pragma GCC unroll 10
    for (int m = 0; m < N; ++m) {
      columns[i * N + m] *= scale;
      noted[m] = select(accepted, row[m], 0);
    }
    if ((i ^ 1) < N) update<N, 1>(columns, i ^ 1, i, i + 1);
    if (i + 1 == N) {
      for (int j = 0; j + 2 < N; j += 2) update<N, 2>(columns, j, j + 2, N);
    } else if (i % 2 == 1 && i + 2 < N) {
      update<N, 2>(columns, i + 1, 0, i + 1);
    } else if (i % 2 == 1 && N % 2 == 1) {
      update<N, 1>(columns, i + 1, 0, i + 1);
    }
  }

  /// column -= (row k · column) column k, for `Count` columns from j on and each k in [first, end).
  /// It goes through the lanes in slices that fit the registers.
  template <int N, int Count>
  DRIFTWALK_INLINE void update(Real* columns, int j, int first, int end) const {
    constexpr int kParts =
        std::clamp<int>(std::bit_floor(kFreeRegisters / (N * Count)), 1, Real::kParts);
    using Slice = Pack<kParts * kNativeLanes>;
    const Real* rows = rows_.data();
    Real* own = columns + j * N;
    if constexpr (kSlicesPacks && N * Count > 5) {
      // The columns stream past two moves at a time, which have reached each other.
      for (; first + 1 < end; first += 2)
        project<2, Count, Real::kLanes>(own, columns + first * N, rows + first * N, 1, N, N);
      if (first < end)
        project<1, Count, Real::kLanes>(own, columns + first * N, rows + first * N, 1, N, N);
      return;
    }
#pragma GCC unroll 1
    for (int lane = 0; lane < Real::kLanes; lane += Slice::kLanes) {
      Slice c[Count][N];
#pragma GCC unroll 20
      for (int m = 0; m < Count * N; ++m) c[m / N][m % N] = Slice::load(own[m].lanes() + lane);
      int k = first;
#pragma GCC unroll 1
      for (; kTakesTwo<N> && k + 1 < end; k += 2)
        eliminate<2>(c, rows + k * N, columns + k * N, lane);
#pragma GCC unroll 1
      for (; k < end; ++k) eliminate<1>(c, rows + k * N, columns + k * N, lane);
#pragma GCC unroll 20
      for (int m = 0; m < Count * N; ++m) c[m / N][m % N].store(own[m].lanes() + lane);
    }
  }

  template <int Rank, class Slice, int Count, int N>
  DRIFTWALK_INLINE static void eliminate(Slice (&c)[Count][N], const Real* rows, const Real* pivots,
                                         int lane) {
    Slice overlap[Rank][Count][2];  // two partial sums halve the latency
#pragma GCC unroll 10
    for (int m = 0; m < N; ++m) {
      for (int k = 0; k < Rank; ++k) {
        const Slice r = Slice::load(rows[k * N + m].lanes() + lane);
        for (int a = 0; a < Count; ++a)
          overlap[k][a][m % 2] = m < 2 ? r * c[a][m] : fma(r, c[a][m], overlap[k][a][m % 2]);
      }
    }
    for (int k = 0; k < Rank * Count; ++k)
      overlap[k / Count][k % Count][0] += overlap[k / Count][k % Count][1];
#pragma GCC unroll 10
    for (int m = 0; m < N; ++m) {
      for (int k = 0; k < Rank; ++k) {
        const Slice p = Slice::load(pivots[k * N + m].lanes() + lane);
        for (int a = 0; a < Count; ++a) c[a][m] = fnma(overlap[k][a][0], p, c[a][m]);
      }
    }
  }

  Replace replace_;
  std::vector<Real> rows_;  // of this sweep's moves; zero where rejected
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
