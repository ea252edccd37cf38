#pragma once

#include <vector>

#include "simd/matrix.hpp"
#include "wavefunction/fermion/slater_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A small one takes each move at once.
template <>
class SlaterInverse<Complex> {
 public:
  explicit SlaterInverse(int size)
      : n_(size),
        columns_(is_large() ? 0 : size, size),
        ratios_(size),
        delayed_(is_large() ? size : 0) {}

  int size() const { return n_; }
  bool is_large() const { return n_ >= kLeastDelayed; }

  const Complex* column(int i) const { return is_large() ? delayed_.column(i) : &columns_(i, 0); }

  void replace(const RowChange<Complex>& change) {
    if (is_large()) return delayed_.replace(change);
    const Complex scale = select(change.accepted, change.over_ratio, Complex(1));
    Complex* own = &columns_(change.particle, 0);
    for (int m = 0; m < n_; ++m) own[m] = own[m] * scale;
    for (int j = 0; j < n_; ++j) {
      if (j == change.particle) continue;
      Complex* column = &columns_(j, 0);
      Complex::Part rr = 0, ri = 0, ir = 0, ii = 0;  // apart, so that no sum waits for another
      for (int m = 0; m < n_; ++m) {
        rr = fma(change.row[m].re, column[m].re, rr);
        ri = fma(change.row[m].re, column[m].im, ri);
        ir = fma(change.row[m].im, column[m].re, ir);
        ii = fma(change.row[m].im, column[m].im, ii);
      }
      const Complex overlap = select(change.accepted, Complex(rr - ii, ri + ir), Complex(0));
      for (int m = 0; m < n_; ++m) column[m] = fnma(overlap, own[m], column[m]);
    }
  }

  template <class RowOf, class Take>
  void rebuild(const double* weights, const RowOf& row_of, const Take& take) {
    if (is_large()) return delayed_.rebuild(weights, row_of, take);
    for (int j = 0; j < n_; ++j) {
      for (int m = 0; m < n_; ++m) columns_(j, m) = j == m ? weight_of(weights, j) : 0;
    }
    for (int i = 0; i < n_; ++i) take(insert(i, row_of(i)));
  }

 private:
  static constexpr int kLeastDelayed = 26;

  Complex insert(int i, const Complex* row) {
    for (int j = 0; j < n_; ++j) {
      Complex sum = 0;
      for (int m = 0; m < n_; ++m) sum = fma(row[m], columns_(j, m), sum);
      ratios_[j] = sum;
    }
    Complex::Part parity = 1;
    for (int j = i + 1; j < n_; ++j) take_larger(i, j, parity);
    const Complex pivot = ratios_[i], scale = reciprocal(pivot);
    for (int m = 0; m < n_; ++m) {
      const Complex own = columns_(i, m) * scale;
      for (int j = 0; j < n_; ++j) columns_(j, m) = fnma(ratios_[j], own, columns_(j, m));
      columns_(i, m) = own;
    }
    return select(parity < 0, -pivot, pivot);
  }

  void take_larger(int i, int j, Complex::Part& parity) {
    const auto larger = norm(ratios_[j]) > norm(ratios_[i]);
    const auto exchange = [&](Complex& a, Complex& b) {
      const Complex first = a;
      a = select(larger, b, a);
      b = select(larger, first, b);
    };
    parity = select(larger, -parity, parity);
    exchange(ratios_[i], ratios_[j]);
    for (int m = 0; m < n_; ++m) exchange(columns_(i, m), columns_(j, m));
  }

  int n_;
  Table<Complex> columns_;
  std::vector<Complex> ratios_;
  DelayedInverse<Complex> delayed_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
