#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/fermion/complex_inverse.hpp"
#include "wavefunction/fermion/fermion_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Real>
void multiply_into(Signed<Real>& product, const Real& factor) {
  product = {product.log + log(abs(factor)), select(factor < 0, -product.sign, product.sign)};
}

inline void multiply_into(Complex& product, const Complex& factor) { product = product * factor; }

/// Inverts a matrix whose columns are of similar size, and multiplies its determinant into
/// `product`. Its rows must be contiguous.
template <class Number, class Product>
void invert_rows(View<Number> matrix, SlaterInverse<Number>& inverse, Product& product) {
  inverse.rebuild(
      nullptr, [&](int i) { return &matrix(i, 0); },
      [&](const Number& pivot) { multiply_into(product, pivot); });
}

/// For matrix products, which need all columns at once.
template <class Number>
class WholeInverse {
 public:
  explicit WholeInverse(int size) : inverse_(size), copy_(inverse_.is_large() ? size : 0, size) {}

  /// As invert_rows().
  template <class Product>
  void invert(View<Number> matrix, Product& product) {
    invert_rows(matrix, inverse_, product);
    for (int i = 0; inverse_.is_large() && i < inverse_.size(); ++i)
      std::copy_n(inverse_.column(i), inverse_.size(), &copy_(i, 0));
  }

  View<Number> transposed() const {
    if (inverse_.is_large()) return copy_.view();
    return {const_cast<Number*>(inverse_.column(0)), inverse_.size(), 1};
  }

 private:
  SlaterInverse<Number> inverse_;
  Table<Number> copy_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
