#pragma once

#include <algorithm>
#include <vector>

#include "simd/math.hpp"

DRIFTWALK_KERNEL_BEGIN

/// The inverse of a Slater matrix A[particle][orbital], one per chain. A row of orbital values
/// dotted with column(i) is the ratio of determinants for giving particle i that row.
///
/// Particles move in order and each needs only its own column. So a Sherman-Morrison update is
/// applied at once to a block of neighbouring columns, and to the others only when the sweep leaves
/// that block, together with the block's other updates. That divides the memory traffic.
template <class Real>
class SlaterInverse {
 public:
  using Mask = typename Real::Mask;

  explicit SlaterInverse(int size)
      : n_(size),
        data_(static_cast<std::size_t>(size) * size),
        delayed_(size > kSmallest ? static_cast<std::size_t>(size) * kBlock : 0) {}

  int size() const { return n_; }

  /// Valid between sweeps, and during a sweep for the particle whose turn it is.
  const Real* column(int i) const { return data_.data() + i * n_; }

  /// Gives particle i the row, in the lanes of `accepted`. Must be called for i = 0, 1, ... in
  /// turn.
  void replace(int i, const Real* row, const Real& over_ratio, const Mask& accepted) {
    if (delayed_.empty()) return replace_within(0, n_, i, row, over_ratio, accepted);
    const int first = i / kBlock * kBlock;
    const int end = std::min(first + kBlock, n_);
    replace_within(first, end, i, row, over_ratio, accepted);
    for (int m = 0; m < n_; ++m) {
      delayed_[m * kBlock + i - first] = select(accepted, row[m], 0);
    }
    if (i + 1 == end) catch_up<kBlock>(first, end);
  }

  /// A rebuild is Gauss-Jordan elimination: start from a diagonal matrix, then insert() the rows in
  /// order. `weights` scale the orbitals to comparable size, which guides the pivoting.
  void start_rebuild(const double* weights) {
    for (Real& element : data_) element = 0;
    for (int m = 0; m < n_; ++m) data_[m * n_ + m] = weights[m];
  }

  /// Returns the pivot. The product of all pivots is ± the determinant of the weighted orbitals.
  Real insert(int i, const Real* row) {
    // Columns from i on belong to no particle yet, so each lane may swap them as it likes.
    Real pivot = ratio(i, row);
    for (int j = i + 1; j < n_; ++j) {
      const Real candidate = ratio(j, row);
      const Mask larger = abs(candidate) > abs(pivot);
      pivot = select(larger, candidate, pivot);
      for (int m = 0; m < n_; ++m) {
        const Real mine = data_[i * n_ + m];
        const Real other = data_[j * n_ + m];
        data_[i * n_ + m] = select(larger, other, mine);
        data_[j * n_ + m] = select(larger, mine, other);
      }
    }
    replace_within(0, n_, i, row, reciprocal(pivot), abs(pivot) > 0);
    return pivot;
  }

 private:
  static constexpr int kBlock = 4;
  static constexpr int kSmallest = 6;  // up to this size, delaying does not pay
  // Columns that catch up together, as many as the registers allow.
  static constexpr int kTogether = Real::kParts == 1 ? 4 : Real::kParts == 2 ? 2 : 1;

  DRIFTWALK_INLINE Real ratio(int i, const Real* row) const {
    const Real* c = column(i);
    Real sum = row[0] * c[0];
    for (int m = 1; m < n_; ++m) sum = fma(row[m], c[m], sum);
    return sum;
  }

  /// The Sherman-Morrison update of columns [first, end), which include i.
  void replace_within(int first, int end, int i, const Real* row, const Real& over_ratio,
                      const Mask& accepted) {
    const int n = n_;
    const Real scale = select(accepted, over_ratio, 1);
    Real* pivot = data_.data() + i * n;
    for (int m = 0; m < n; ++m) pivot[m] *= scale;
    const auto other = [&](int k) { return data_.data() + (k < i ? k : k + 1) * n; };
    int k = first;
    for (; k + 3 < end; k += 3)
      eliminate<3>({other(k), other(k + 1), other(k + 2)}, pivot, row, accepted);
    if (k + 2 < end) {
      eliminate<2>({other(k), other(k + 1)}, pivot, row, accepted);
    } else if (k + 1 < end) {
      eliminate<1>({other(k)}, pivot, row, accepted);
    }
  }

  /// column -= (row · column) pivot
  template <int Count>
  DRIFTWALK_INLINE void eliminate(Real* const (&columns)[Count], const Real* pivot, const Real* row,
                                  const Mask& accepted) const {
    const int n = n_;
    Real overlap[Count];
    for (int c = 0; c < Count; ++c) overlap[c] = 0;
    for (int m = 0; m < n; ++m) {
      for (int c = 0; c < Count; ++c) overlap[c] = fma(row[m], columns[c][m], overlap[c]);
    }
    for (int c = 0; c < Count; ++c) overlap[c] = select(accepted, overlap[c], 0);
    for (int m = 0; m < n; ++m) {
      const Real p = pivot[m];
      for (int c = 0; c < Count; ++c) columns[c][m] = fnma(overlap[c], p, columns[c][m]);
    }
  }

  /// The block's columns are final, and row k dotted with block column l is δ_kl. So subtracting
  /// Σ_k (row_k · column) block column k makes any other column orthogonal to all the new rows.
  template <int Rank>
  void catch_up(int first, int end) {
    if constexpr (Rank > 1) {
      if (end - first < Rank) return catch_up<Rank - 1>(first, end);
    }
    for (int j = 0; j < n_;) {
      if (j == first) {
        j = end;
      } else if (j + kTogether <= (j < first ? first : n_)) {
        project<Rank, kTogether>(first, j);
        j += kTogether;
      } else {
        project<Rank, 1>(first, j++);
      }
    }
  }

  template <int Rank, int Count>
  DRIFTWALK_INLINE void project(int first, int j) {
    const int n = n_;
    const Real* rows = delayed_.data();
    const Real* block = column(first);
    Real* columns = data_.data() + j * n;
    Real overlap[Count][Rank];
    for (int c = 0; c < Count; ++c) {
      for (int k = 0; k < Rank; ++k) overlap[c][k] = 0;
    }
    for (int m = 0; m < n; ++m) {
      for (int c = 0; c < Count; ++c) {
        const Real x = columns[c * n + m];
        for (int k = 0; k < Rank; ++k) overlap[c][k] = fma(rows[m * kBlock + k], x, overlap[c][k]);
      }
    }
    for (int m = 0; m < n; ++m) {
      Real x[Count];
      for (int c = 0; c < Count; ++c) x[c] = columns[c * n + m];
      for (int k = 0; k < Rank; ++k) {
        for (int c = 0; c < Count; ++c) x[c] = fnma(overlap[c][k], block[k * n + m], x[c]);
      }
      for (int c = 0; c < Count; ++c) columns[c * n + m] = x[c];
    }
  }

  int n_;
  std::vector<Real> data_;
  std::vector<Real> delayed_;  // the block's new rows, [orbital][k]; zero where rejected
};

DRIFTWALK_KERNEL_END
