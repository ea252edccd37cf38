#pragma once

#include <vector>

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

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
