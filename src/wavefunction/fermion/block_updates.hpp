#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/fermion/sherman_morrison.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The Sherman-Morrison updates of a sweep, for a large inverse.
///
/// A move reaches a block of neighbouring columns at once, and the others only when the sweep
/// leaves that block, together with the block's other moves. That divides the memory traffic.
template <class Real>
class BlockUpdates {
 public:
  explicit BlockUpdates(int size) : n_(size), rows_(static_cast<std::size_t>(size) * kBlock) {}

  void replace(Real* columns, const RowChange<Real>& change) {
    const int i = change.particle;
    const int first = i / kBlock * kBlock;
    const int end = std::min(first + kBlock, n_);
    sherman_morrison(columns, n_, first, end, change);
    const auto accepted = change.accepted;
    const Real* row = change.row;
    Real* noted = rows_.data() + (i - first);
    for (int m = 0, n = n_; m < n; ++m) noted[m * kBlock] = select(accepted, row[m], 0);
    if (i + 1 == end) catch_up<kBlock>(columns, first, end);
  }

 private:
  static constexpr int kBlock = 4;
  // Columns that catch up together, as many as the registers allow.
  static constexpr int kTogether = kSlicesPacks        ? 3
                                   : Real::kParts == 1 ? 4
                                   : Real::kParts == 2 ? 2
                                                       : 1;

  /// The block's columns are final, and row k dotted with block column l is δ_kl. So subtracting
  /// Σ_k (row_k · column) block column k makes any other column orthogonal to all the new rows.
  template <int Rank>
  void catch_up(Real* data, int first, int end) {
    if constexpr (Rank > 1) {
      if (end - first < Rank) return catch_up<Rank - 1>(data, first, end);
    }
    for (int j = 0; j < n_;) {
      if (j == first) {
        j = end;
      } else if (j + kTogether <= (j < first ? first : n_)) {
        update<Rank, kTogether>(data, first, j);
        j += kTogether;
      } else {
        update<Rank, 1>(data, first, j++);
      }
    }
  }

  template <int Rank, int Count>
  DRIFTWALK_INLINE void update(Real* data, int first, int j) {
    project<Rank, Count, kSliceLanes<Real::kLanes>>(data + j * n_, data + first * n_, rows_.data(),
                                                    kBlock, 1, n_);
  }

  int n_;
  std::vector<Real> rows_;  // the block's new rows, [orbital][k]; zero where rejected
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
