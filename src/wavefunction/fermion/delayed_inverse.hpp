#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "simd/complex.hpp"
#include "simd/division.hpp"
#include "wavefunction/fermion/chain_inverse.hpp"
#include "wavefunction/fermion/sherman_morrison.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A SlaterInverse whose chains would not fit the cache side by side. Each has a ChainInverse, and
/// only the row and the column in use pass through packs.
template <class Number>
class DelayedInverse {
 public:
  /// A size of 0 stands for "not used".
  explicit DelayedInverse(int size) : n_(size), column_(padded(size, kSquareSide)) {
    for (int l = 0; size > 0 && l < kLanes; ++l) chains_.emplace_back(size);
  }

  /// It lasts until another column is asked for.
  [[gnu::noinline]] const Number* column(int i) const {
    for (int l = 0; shown_ != i && l < kLanes; l += kSquareSide) show(i, l);
    shown_ = i;
    return column_.data();
  }

  [[gnu::noinline]] void replace(const RowChange<Number>& change) {
    const int i = change.particle;
    const Part moved = select(change.accepted, Part(1), 0);
    hand_out(change.row, 0);
    Chain* movers[kLanes];
    int count = 0;
    for (int l = 0; l < kLanes; ++l) {
      movers[count] = &chains_[l];
      count += static_cast<int>(moved.lanes()[l]);
    }
    for (int k = 0; k < count; ++k) movers[k]->begin_move(i);
    for (int k = 0; k < count; ++k) movers[k]->move(i);
    if ((i + 1) % kQuad == 0 || i + 1 == n_) {
      for (Chain& chain : chains_) chain.end_quad(i, scratch_);
    }
    shown_ = -1;
  }

  template <class RowOf, class Take>
  void rebuild(const double* weights, const RowOf& row_of, const Take& take) {
    for (Chain& chain : chains_) chain.start_rebuild();
    for (int first = 0; first < n_; first += Chain::kInserted) {
      const int count = std::min(Chain::kInserted, n_ - first);
      for (int k = 0; k < count; ++k) hand_out(row_of(first + k), k);
      Number pivots[Chain::kInserted];
      insert(first, count, weights, pivots);
      for (int k = 0; k < count; ++k) take(pivots[k]);
    }
    shown_ = -1;
  }

 private:
  static constexpr bool kIsComplex = std::is_same_v<Number, Complex>;
  using Scalar = std::conditional_t<kIsComplex, std::complex<double>, double>;
  using Part = std::conditional_t<kIsComplex, Complex::Part, Number>;
  using Chain = ChainInverse<Scalar>;
  using Index = std::ptrdiff_t;
  static constexpr int kLanes = Part::kLanes;

  /// For kSquareSide chains.
  DRIFTWALK_INLINE void show(int i, int lane) const {
    const double* from[kSquareSide];
    for (int c = 0; c < kSquareSide; ++c) from[c] = chains_[lane + c].column(i);
    double* to = reinterpret_cast<double*>(column_.data()) + lane;
    for (Index m = 0, end = Chain::kParts * n_; m < end; m += kSquareSide)
      transpose_square([&](int c) { return from[c] + m; },
                       [&](int r) { return to + (m + r) * kLanes; });
  }

  /// Makes it each chain's new row k.
  [[gnu::noinline]] void hand_out(const Number* row, int k) {
    const Index end = Chain::kParts * n_;
    for (int lane = 0; lane < kLanes; lane += kSquareSide) {
      const double* from = reinterpret_cast<const double*>(row) + lane;
      double* to[kSquareSide];
      for (int c = 0; c < kSquareSide; ++c) to[c] = chains_[lane + c].new_row(k);
      Index m = 0;
      for (; m + kSquareSide <= end; m += kSquareSide)
        transpose_square([&](int r) { return from + (m + r) * kLanes; },
                         [&](int c) { return to[c] + m; });
      for (; m < end; ++m) {
        for (int c = 0; c < kSquareSide; ++c) to[c][m] = from[m * kLanes + c];
      }
    }
  }

  [[gnu::noinline]] void insert(int first, int count, const double* weights, Number* pivots) {
    for (int l = 0; l < kLanes; ++l) {
      std::array<Scalar, Chain::kInserted> own;
      chains_[l].insert(first, weights, std::span(own).first(count), scratch_);
      for (int k = 0; k < Chain::kParts * count; ++k)
        reinterpret_cast<double*>(pivots)[k * kLanes + l] =
            reinterpret_cast<double*>(own.data())[k];
    }
  }

  int n_;
  std::vector<Chain> chains_;
  UpdateScratch scratch_;
  mutable std::vector<Number> column_;
  mutable int shown_ = -1;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
