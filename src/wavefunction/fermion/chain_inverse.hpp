#pragma once

#include <complex>
#include <span>
#include <type_traits>
#include <vector>

#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Neighbouring columns of a matrix lie side by side in a panel, which is three registers wide.
using PanelRow = PackedPoint<3, kNativeLanes>;
inline constexpr int kPanelWidth = 3 * kNativeLanes;

/// One chain's numbers in an array of packs. A complex number counts as two in a row.
template <class T>
struct LaneOf {
  T* first;
  std::ptrdiff_t lanes;

  DRIFTWALK_INLINE T& operator[](std::ptrdiff_t k) const { return first[k * lanes]; }
};

/// Null stands for all ones.
inline double weight_of(const double* weights, int k) {
  return weights == nullptr ? 1 : weights[k];
}

/// Space that the chains use in turn.
struct PanelScratch {
  std::vector<double> pivots;
  std::vector<PanelRow> overlaps;
};

/// The inverse of one chain's large Slater matrix, real or complex, with the columns in the lanes.
///
/// A move reaches only its own panel at once. The other panels of its block take all moves of that
/// panel when the sweep leaves it, and the rest take those of the whole block, each as two matrix
/// products. Rejected moves cost nothing.
template <class Scalar>
class ChainInverse {
 public:
  static constexpr int kParts = std::is_same_v<Scalar, double> ? 1 : 2;

  explicit ChainInverse(int size);

  void read_column(int i, LaneOf<double> to) const;

  /// Gives particle i a new row of orbitals, and returns the ratio of the determinants.
  Scalar move(int i, LaneOf<const double> row);
  /// Must be called for the particles 0, 1, ... in turn, whether they have moved or not.
  void end_turn(int i, PanelScratch& scratch);

  /// A rebuild starts from a diagonal matrix, and inserts the rows of one panel after another.
  void start_rebuild(const double* weights);
  /// Chooses the best columns for the rows, and sets the `pivots`, whose product takes the sign of
  /// that choice.
  void insert(int first, LaneOf<const double> rows, std::span<Scalar> pivots,
              PanelScratch& scratch);

 private:
  /// Panels, or waiting moves, from `first` to just before `end`.
  struct Range {
    int first;
    int end;
  };

  PanelRow* panel(int p) { return data_.data() + static_cast<std::ptrdiff_t>(p) * depth_; }
  /// Element k of a column is at k · kPanelWidth.
  const double* column(int j) const;
  double* column(int j);
  double* noted_row(int move);

  void note(LaneOf<const double> row, int move);
  Scalar apply_noted(int i);
  void catch_up(Range moves, Range panels, Range spared, PanelScratch& scratch);
  bool choose_columns(int first, int count, PanelScratch& scratch);

  int n_;
  int depth_;  // doubles in a column, padded with zeros
  int panels_;
  int panels_of_block_;
  std::vector<PanelRow> data_;  // [panel][element]
  std::vector<int> moved_;      // the particles whose moves wait
  int moved_before_panel_ = 0;
  std::vector<double> rows_;  // of those; a complex one gives two, for the parts of its products
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
