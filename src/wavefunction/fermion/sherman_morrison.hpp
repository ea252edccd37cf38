#pragma once

#include "simd/pack.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A new row of orbital values for one particle, in the lanes of `accepted`.
template <class Real>
struct RowChange {
  const Real& over_ratio;  ///< the old determinant over the new one
  typename Real::Mask accepted;
  const Real* row;
  int particle;
};

/// column -= (row · column) pivot, for several columns of length n at once.
template <class Real, int Count>
DRIFTWALK_INLINE void eliminate_columns(Real* const (&columns)[Count], int n, const Real* pivot,
                                        const RowChange<Real>& change) {
  const Real* row = change.row;
  Real overlap[Count];
  for (int c = 0; c < Count; ++c) overlap[c] = 0;
  for (int m = 0; m < n; ++m) {
    for (int c = 0; c < Count; ++c) overlap[c] = fma(row[m], columns[c][m], overlap[c]);
  }
  for (int c = 0; c < Count; ++c) overlap[c] = select(change.accepted, overlap[c], 0);
  for (int m = 0; m < n; ++m) {
    const Real p = pivot[m];
    for (int c = 0; c < Count; ++c) columns[c][m] = fnma(overlap[c], p, columns[c][m]);
  }
}

/// Several eliminations at once, where row k dotted with pivot l is δ_kl:
/// column -= Σ_k (row_k · column) pivot_k. Columns and pivots lie n apart, and element m of row k
/// is rows[m · row_step + k · rank_step].
template <int Rank, int Count, int Lanes, class Real>
DRIFTWALK_INLINE void project(Real* columns, const Real* pivots, const Real* rows, int row_step,
                              int rank_step, std::ptrdiff_t n) {
  using Slice = Pack<Lanes>;
#pragma GCC unroll 1
  for (int lane = 0; lane < Real::kLanes; lane += Lanes) {
    Slice overlap[Count][Rank], x[Count];
    for (int c = 0; c < Count; ++c) {
      for (int k = 0; k < Rank; ++k) overlap[c][k] = 0;
    }
#pragma GCC unroll 2
    for (int m = 0; m < n; ++m) {
      for (int c = 0; c < Count; ++c) x[c] = Slice::load(columns[c * n + m].lanes() + lane);
      for (int k = 0; k < Rank; ++k) {
        const Slice row = Slice::load(rows[m * row_step + k * rank_step].lanes() + lane);
        for (int c = 0; c < Count; ++c) overlap[c][k] = fma(row, x[c], overlap[c][k]);
      }
    }
#pragma GCC unroll 2
    for (int m = 0; m < n; ++m) {
      for (int c = 0; c < Count; ++c) x[c] = Slice::load(columns[c * n + m].lanes() + lane);
      for (int k = 0; k < Rank; ++k) {
        const Slice pivot = Slice::load(pivots[k * n + m].lanes() + lane);
        for (int c = 0; c < Count; ++c) x[c] = fnma(overlap[c][k], pivot, x[c]);
      }
      for (int c = 0; c < Count; ++c) x[c].store(columns[c * n + m].lanes() + lane);
    }
  }
}

/// Updates the columns [first, end) of an n by n inverse. They include the particle's own.
template <class Real>
void sherman_morrison(Real* columns, int n, int first, int end, const RowChange<Real>& change) {
  const int i = change.particle;
  const Real scale = select(change.accepted, change.over_ratio, 1);
  Real* pivot = columns + i * n;
  for (int m = 0; m < n; ++m) pivot[m] *= scale;
  const auto other = [&](int k) { return columns + (k < i ? k : k + 1) * n; };
  int k = first;
  for (; k + 3 < end; k += 3) {
    eliminate_columns<Real, 3>({other(k), other(k + 1), other(k + 2)}, n, pivot, change);
  }
  if (k + 2 < end) {
    eliminate_columns<Real, 2>({other(k), other(k + 1)}, n, pivot, change);
  } else if (k + 1 < end) {
    eliminate_columns<Real, 1>({other(k)}, n, pivot, change);
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
