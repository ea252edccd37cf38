#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "simd/complex.hpp"
#include "wavefunction/fermion/chain_inverse.hpp"
#include "wavefunction/fermion/sherman_morrison.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A SlaterInverse whose chains would not fit the cache side by side. Each has a ChainInverse, and
/// only the rows and columns in use pass through packs.
template <class Number>
class DelayedInverse {
 public:
  /// A size of 0 stands for "not used".
  explicit DelayedInverse(int size) : n_(size), column_(size) {
    for (int l = 0; size > 0 && l < kLanes; ++l) chains_.emplace_back(size);
  }

  /// It lasts until another column is asked for.
  [[gnu::noinline]] const Number* column(int i) const {
    for (int l = 0; shown_ != i && l < kLanes; ++l) show(i, l);
    shown_ = i;
    return column_.data();
  }

  [[gnu::noinline]] void replace(const RowChange<Number>& change) {
    const int i = change.particle;
    const Part moved = select(change.accepted, Part(1), 0);
    shown_ = (i + 1) % n_;
    for (int l = 0; l < kLanes; ++l) {
      if (moved.lanes()[l] != 0) chains_[l].move(i, lane_of(change.row, l));
      chains_[l].end_turn(i, scratch_);
      show(shown_, l);  // while its panel is in the cache
    }
  }

  template <class RowOf, class Take>
  void rebuild(const double* weights, const RowOf& row_of, const Take& take) {
    rows_.resize(static_cast<std::size_t>(kPanelWidth) * n_);
    for (Chain& chain : chains_) chain.start_rebuild(weights);
    for (int first = 0; first < n_; first += kPanelWidth) {
      const int count = std::min(kPanelWidth, n_ - first);
      for (int k = 0; k < count; ++k) std::copy_n(row_of(first + k), n_, &rows_[k * n_]);
      Number pivots[kPanelWidth];
      insert(first, count, pivots);
      for (int k = 0; k < count; ++k) take(pivots[k]);
    }
    shown_ = -1;
  }

 private:
  static constexpr bool kIsComplex = std::is_same_v<Number, Complex>;
  using Scalar = std::conditional_t<kIsComplex, std::complex<double>, double>;
  using Part = std::conditional_t<kIsComplex, Complex::Part, Number>;
  using Chain = ChainInverse<Scalar>;
  static constexpr int kLanes = Part::kLanes;

  static LaneOf<const double> lane_of(const Number* packs, int l) {
    return {reinterpret_cast<const double*>(packs) + l, kLanes};
  }
  static LaneOf<double> lane_of(Number* packs, int l) {
    return {reinterpret_cast<double*>(packs) + l, kLanes};
  }

  void show(int i, int l) const { chains_[l].read_column(i, lane_of(column_.data(), l)); }

  [[gnu::noinline]] void insert(int first, int count, Number* pivots) {
    for (int l = 0; l < kLanes; ++l) {
      std::array<Scalar, kPanelWidth> own;
      chains_[l].insert(first, lane_of(std::as_const(rows_).data(), l), std::span(own).first(count),
                        scratch_);
      for (int k = 0; k < Chain::kParts * count; ++k)
        lane_of(pivots, l)[k] = reinterpret_cast<const double*>(own.data())[k];
    }
  }

  int n_;
  std::vector<Chain> chains_;
  PanelScratch scratch_;
  std::vector<Number> rows_;  // of one panel, during a rebuild
  mutable std::vector<Number> column_;
  mutable int shown_ = -1;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
