#pragma once

#include "wavefunction/fermion/orbital_rows.hpp"
#include "wavefunction/fermion/whole_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// One determinant, real or complex, with the derivatives of its logarithm that a FermionPart has.
template <class Point>
class SlaterDeterminant {
 public:
  using Real = typename Point::Real;

  SlaterDeterminant(OrbitalSet<Point>& orbitals, int size)
      : rows_(orbitals, size, size, size), inverse_(size), z_(size, size) {}

  /// Multiplies it into `product`.
  template <class Value>
  void evaluate(const Point* q, Point* g, Value& product) {
    rows_.place(q);
    inverse_.invert(rows_.partial(0), product);
    rows_.gradient(inverse_.transposed(), g);
  }

  void hessian(View<Real> to) { rows_.hessian(to); }

  /// The gradient, at fixed metric and drift, of
  ///   L ln det = Σ_i (L_i P)_ii - Σ metric_iα,jβ P^α_ij P^β_ji.
  void differentiate(View<Real> metric, const Point* drift, Point* to) {
    const int n = rows_.particles();
    rows_.evaluate(3, 3);
    rows_.fill_p(2);
    const View<Real> pull = rows_.pull(metric);
    multiply(rows_.p(1).transposed(), pull, z_.view(), {n, n, kDim * n});
    for (int k = 0; k < n; ++k) {
      Point sum = Point::zero();
      for (int j = 0; j < n; ++j) {
        const Real z = z_(k, j) + rows_.own_drift(metric, drift, rows_.p(0), 0, j, k);
        for (int c = 0; c < kDim; ++c) {
          sum[c] = fnma(z, rows_.p(1 + c)(k, j), sum[c]);
          sum[c] = fma(rows_.own_drift(metric, drift, rows_.partial(0), 1 + c, k, j),
                       rows_.dual()(k, j), sum[c]);
          for (int a = 0; a < kDim; ++a)
            sum[c] =
                fma(pull(a * n + k, j), rows_.p(OrbitalRows<Point>::next(1 + a, c))(k, j), sum[c]);
        }
      }
      to[k] = sum;
    }
  }

 private:
  static constexpr int kDim = Point::kDim;

  OrbitalRows<Point> rows_;
  WholeInverse<Real> inverse_;
  Table<Real> z_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
