#pragma once

#include <vector>

#include "simd/math.hpp"
#include "wavefunction/fermion/block_updates.hpp"
#include "wavefunction/fermion/delayed_inverse.hpp"
#include "wavefunction/fermion/lazy_updates.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The inverse of a Slater matrix A[particle][orbital], one per chain. A row of orbital values
/// dotted with column(i) is the ratio of determinants for giving particle i that row.
///
/// Particles move in order and each needs only its own column, so updates of the others can wait.
template <class Real>
class SlaterInverse {
 public:
  using Mask = typename Real::Mask;

  explicit SlaterInverse(int size)
      : n_(size),
        data_(is_large() ? 0 : static_cast<std::size_t>(size) * size),
        lazy_(is_small() ? size : 0),
        blocks_(is_small() || is_large() ? 0 : size),
        delayed_(is_large() ? size : 0) {}

  int size() const { return n_; }
  /// Then a column lasts only until another is asked for.
  bool is_large() const { return n_ >= kLeastDelayed; }

  /// Valid between sweeps, and during a sweep for the particle whose turn it is.
  DRIFTWALK_INLINE const Real* column(int i) const {
    return is_large() ? delayed_.column(i) : data_.data() + i * n_;
  }

  /// Must be called for the particles 0, 1, ... in turn.
  DRIFTWALK_INLINE void replace(const RowChange<Real>& change) {
    if (is_small()) {
      lazy_.replace(data_.data(), change);
    } else if (is_large()) {
      delayed_.replace(change);
    } else {
      blocks_.replace(data_.data(), change);
    }
  }

  /// Gauss-Jordan elimination, which inserts row_of(0), row_of(1), ... into a diagonal matrix. The
  /// `weights`, if any, scale the orbitals to comparable size, which guides the pivoting. It calls
  /// take(pivot) for each row; their product is the determinant of the weighted orbitals.
  template <class RowOf, class Take>
  void rebuild(const double* weights, const RowOf& row_of, const Take& take) {
    if (is_large()) return delayed_.rebuild(weights, row_of, take);
    for (Real& element : data_) element = 0;
    for (int m = 0; m < n_; ++m) data_[m * n_ + m] = weight_of(weights, m);
    for (int i = 0; i < n_; ++i) take(insert(i, row_of(i)));
  }

 private:
  static constexpr int kLeastDelayed = kNativeLanes == kGroupSize ? 55 : 50;

  Real insert(int i, const Real* row) {
    // Columns from i on belong to no particle yet, so each lane may swap them as it likes.
    Real pivot = ratio(i, row);
    Real parity = 1;
    for (int j = i + 1; j < n_; ++j) {
      const Real candidate = ratio(j, row);
      const Mask larger = abs(candidate) > abs(pivot);
      pivot = select(larger, candidate, pivot);
      parity = select(larger, -parity, parity);
      for (int m = 0; m < n_; ++m) {
        const Real mine = data_[i * n_ + m];
        const Real other = data_[j * n_ + m];
        data_[i * n_ + m] = select(larger, other, mine);
        data_[j * n_ + m] = select(larger, mine, other);
      }
    }
    sherman_morrison<Real>(data_.data(), n_, 0, n_, {reciprocal(pivot), abs(pivot) > 0, row, i});
    return pivot * parity;
  }

  bool is_small() const { return n_ <= LazyUpdates<Real>::kLargest; }

  DRIFTWALK_INLINE Real ratio(int i, const Real* row) const {
    const Real* c = data_.data() + i * n_;
    Real sum = row[0] * c[0];
    for (int m = 1; m < n_; ++m) sum = fma(row[m], c[m], sum);
    return sum;
  }

  int n_;
  std::vector<Real> data_;
  LazyUpdates<Real> lazy_;
  BlockUpdates<Real> blocks_;
  DelayedInverse<Real> delayed_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
