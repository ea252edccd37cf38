#pragma once

#include <vector>

#include "simd/complex.hpp"
#include "wavefunction/fermion/fermion_part.hpp"
#include "wavefunction/fermion/slater_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Inverts a matrix whose columns are of similar size, from scratch. Moves of one particle after
/// another may then update it, as they do a SlaterInverse.
template <class Real>
class WholeInverse {
 public:
  explicit WholeInverse(int size) : ones_(size, 1.0), inverse_(size) {}

  /// Multiplies the determinant into `product`. The rows of `matrix` must be contiguous.
  void invert(View<Real> matrix, Signed<Real>& product) {
    inverse_.start_rebuild(ones_.data());
    for (int i = 0; i < inverse_.size(); ++i) {
      const Real pivot = inverse_.insert(i, &matrix(i, 0));
      product = {product.log + log(abs(pivot)), select(pivot < 0, -product.sign, product.sign)};
    }
  }

  int size() const { return inverse_.size(); }

  void replace(const RowChange<Real>& change) {
    if (size() > 1) return inverse_.replace(change);
    transposed()(0, 0) *= select(change.accepted, change.over_ratio, 1);
  }

  View<Real> transposed() const {
    return {const_cast<Real*>(inverse_.column(0)), inverse_.size(), 1};
  }

 private:
  std::vector<double> ones_;
  SlaterInverse<Real> inverse_;
};

/// The same elimination as SlaterInverse::insert().
template <>
class WholeInverse<Complex> {
 public:
  explicit WholeInverse(int size) : n_(size), columns_(size, size), ratios_(size) {}

  void invert(View<Complex> matrix, Complex& product) {
    for (int j = 0; j < n_; ++j) {
      for (int m = 0; m < n_; ++m) columns_(j, m) = j == m ? 1 : 0;
    }
    for (int i = 0; i < n_; ++i) {
      for (int j = 0; j < n_; ++j) {
        Complex sum = 0;
        for (int m = 0; m < n_; ++m) sum = fma(matrix(i, m), columns_(j, m), sum);
        ratios_[j] = sum;
      }
      for (int j = i + 1; j < n_; ++j) pivot(i, j, product);
      product = product * ratios_[i];
      const Complex scale = reciprocal(ratios_[i]);
      for (int m = 0; m < n_; ++m) {
        const Complex own = columns_(i, m) * scale;
        for (int j = 0; j < n_; ++j) columns_(j, m) = fnma(ratios_[j], own, columns_(j, m));
        columns_(i, m) = own;
      }
    }
  }

  int size() const { return n_; }

  void replace(const RowChange<Complex>& change) {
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

  View<Complex> transposed() const { return columns_.view(); }

 private:
  void pivot(int i, int j, Complex& product) {
    const auto larger = norm(ratios_[j]) > norm(ratios_[i]);
    const auto exchange = [&](Complex& a, Complex& b) {
      const Complex first = a;
      a = select(larger, b, a);
      b = select(larger, first, b);
    };
    product = select(larger, -product, product);
    exchange(ratios_[i], ratios_[j]);
    for (int m = 0; m < n_; ++m) exchange(columns_(i, m), columns_(j, m));
  }

  int n_;
  Table<Complex> columns_;
  std::vector<Complex> ratios_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
