#pragma once

#include <vector>

#include "simd/complex.hpp"
#include "wavefunction/fermion/fermion_part.hpp"
#include "wavefunction/fermion/slater_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Inverts a matrix whose columns are of similar size, from scratch.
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
