#pragma once

#include <vector>

#include "simd/math.hpp"

DRIFTWALK_KERNEL_BEGIN

/// The inverse of a Slater matrix A[particle][orbital], one per chain. A row of orbital values
/// dotted with column(i) is the ratio of determinants for giving particle i that row.
template <class Real>
class SlaterInverse {
 public:
  using Mask = typename Real::Mask;

  explicit SlaterInverse(int size) : n_(size), data_(static_cast<std::size_t>(size) * size) {}

  int size() const { return n_; }
  const Real* column(int i) const { return data_.data() + i * n_; }

  DRIFTWALK_INLINE Real ratio(int i, const Real* row) const {
    const Real* c = column(i);
    Real sum = row[0] * c[0];
    for (int m = 1; m < n_; ++m) sum = fma(row[m], c[m], sum);
    return sum;
  }

  /// The Sherman-Morrison update for giving particle i the row, in the lanes of `accepted`.
  void replace(int i, const Real* row, const Real& over_ratio, const Mask& accepted) {
    const Real scale = select(accepted, over_ratio, 1);
    if constexpr (Real::kParts == 1) {
      if (n_ <= kInRegisters) return replace_in_registers<kInRegisters>(i, row, scale, accepted);
    }
    Real* pivot = data_.data() + i * n_;
    for (int m = 0; m < n_; ++m) pivot[m] *= scale;
    eliminate_range(0, i, pivot, row, accepted);
    eliminate_range(i + 1, n_, pivot, row, accepted);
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
    replace(i, row, reciprocal(pivot), abs(pivot) > 0);
    return pivot;
  }

 private:
  // The row, the pivot column and one more column of this size fit into 32 registers.
  static constexpr int kInRegisters = 10;

  template <int N>
  DRIFTWALK_INLINE void replace_in_registers(int i, const Real* new_row, const Real& scale,
                                             const Mask& accepted) {
    if constexpr (N > 1) {
      if (n_ < N) return replace_in_registers<N - 1>(i, new_row, scale, accepted);
    }
    Real* data = data_.data();
    const Mask mask = accepted;
    Real row[N];
    Real pivot[N];
#pragma GCC unroll 10
    for (int m = 0; m < N; ++m) {
      row[m] = new_row[m];
      data[i * N + m] = pivot[m] = data[i * N + m] * scale;
    }
    for (int j = 0; j < N; ++j) {
      if (j != i) eliminate<1>(N, data + j * N, pivot, row, mask);
    }
  }

  DRIFTWALK_INLINE void eliminate_range(int j, int end, const Real* pivot, const Real* row,
                                        const Mask& accepted) {
    constexpr int kTogether = Real::kParts == 1 ? 4 : 2;
    for (; j + kTogether <= end; j += kTogether) {
      eliminate<kTogether>(n_, data_.data() + j * n_, pivot, row, accepted);
    }
    for (; j < end; ++j) eliminate<1>(n_, data_.data() + j * n_, pivot, row, accepted);
  }

  /// column -= (row · column) pivot, for `Count` neighbouring columns that share the loads.
  template <int Count>
  DRIFTWALK_INLINE static void eliminate(int n, Real* columns, const Real* pivot, const Real* row,
                                         const Mask& accepted) {
    Real overlap[Count];
    for (int c = 0; c < Count; ++c) overlap[c] = row[0] * columns[c * n];
    for (int m = 1; m < n; ++m) {
      for (int c = 0; c < Count; ++c) overlap[c] = fma(row[m], columns[c * n + m], overlap[c]);
    }
    for (int c = 0; c < Count; ++c) overlap[c] = select(accepted, overlap[c], 0);
    for (int m = 0; m < n; ++m) {
      const Real p = pivot[m];
      for (int c = 0; c < Count; ++c) columns[c * n + m] = fnma(overlap[c], p, columns[c * n + m]);
    }
  }

  int n_;
  std::vector<Real> data_;
};

DRIFTWALK_KERNEL_END
