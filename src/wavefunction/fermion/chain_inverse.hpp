#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <span>
#include <type_traits>
#include <vector>

#include "wavefunction/fermion/column_products.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Null stands for all ones.
inline double weight_of(const double* weights, int k) {
  return weights == nullptr ? 1 : weights[k];
}

/// Space that the chains use in turn.
struct UpdateScratch {
  std::vector<column_products::Overlaps> of_free_columns;  // in a rebuild: [panel][row]
  std::vector<double> table;                               // a copy of those: [row][column]
  std::vector<const double*> pivots;
  std::vector<double> turned;  // complex pivots, times i
};

/// The inverse of one chain's large Slater matrix, real or complex. A complex number is two
/// doubles in a row.
///
/// A move reaches only its own quad of columns at once. Quads form a binary tree within a block:
/// when the sweep leaves a branch, its sibling takes all its moves. When it leaves the block, all
/// other columns do. So nearly all work is in matrix products, and rejected moves cost nothing.
template <class Scalar>
class ChainInverse {
 public:
  static constexpr int kParts = std::is_same_v<Scalar, double> ? 1 : 2;
  /// A rebuild inserts so many rows at once.
  static constexpr int kInserted = column_products::kPanel;

  explicit ChainInverse(int size);

  /// Zeros follow it, up to a multiple of kSquareSide.
  const double* column(int j) const { return numbers(data_) + j * lengths_.stride; }

  /// Where the caller puts the row of orbitals for a move, or row k of an insert().
  double* new_row(int k = 0) { return noted_row(static_cast<int>(moved_.size()) + k); }

  /// These two give particle i the new row. Other chains can work while the first one divides.
  void begin_move(int i);
  void move(int i);
  /// Must be called after the turn i of each quad's last particle, whether any has moved or not.
  void end_quad(int i, UpdateScratch& scratch);

  void start_rebuild();
  /// A rebuild inserts all rows in order. This chooses the best columns for the new rows, and sets
  /// the `pivots`, whose product takes the sign of that choice. The `weights` scale the orbitals.
  void insert(int first, const double* weights, std::span<Scalar> pivots, UpdateScratch& scratch);

 private:
  using Storage = std::vector<Pack<kGroupSize>>;  // whole cache lines

  /// Columns, from `first` to just before `end`.
  struct Range {
    int first;
    int end;
  };

  static double* numbers(const Storage& storage) {
    return const_cast<double*>(reinterpret_cast<const double*>(storage.data()));
  }
  double* own_column(int j) { return numbers(data_) + j * lengths_.stride; }
  double* noted_row(int move) { return numbers(rows_) + move * kParts * lengths_.stride; }
  double* spare_row() { return noted_row(std::max(block_, kInserted)); }

  void split_row(int move);
  Scalar weigh_row(int i);
  bool spread_within(Range block, int i, UpdateScratch& scratch);
  std::span<const double* const> pivots_from(std::size_t move, UpdateScratch& scratch);
  void catch_up(Range movers, Range columns, UpdateScratch& scratch);

  // These serve a rebuild.
  void order_row(int k, const double* weights);
  void overlap_free_columns(int first, int count, UpdateScratch& scratch);
  bool choose_columns(int first, int count, UpdateScratch& scratch);
  void restore_order(const double* weights);

  int n_;
  int width_;  // columns, with the padding
  int block_;
  column_products::Lengths lengths_;
  Storage data_;
  std::vector<int> order_;              // of the orbitals, during a rebuild
  std::vector<const double*> moved_;    // the columns of this block whose particles have moved
  std::vector<int> moved_before_;       // how many of them precede each quad
  Storage rows_;                        // the new rows of those moves; see split_row()
  std::array<Scalar, kQuad> shares_{};  // of the pivot, for each column of its quad
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
