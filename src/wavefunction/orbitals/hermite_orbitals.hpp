#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/cloud.hpp"
#include "orbitals/filling.hpp"
#include "wavefunction/orbitals/orbital_set.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The oscillator orbitals without their Gaussian: Π_d He_n(s_d q_d)/√n!. Their scale s changes a
/// Slater determinant by a constant only, and follows the cloud to keep it well conditioned.
template <class Point>
class HermiteOrbitals final : public OrbitalSet<Point> {
 public:
  using Real = typename Point::Real;

  /// Positions come in units of `length`.
  HermiteOrbitals(const Model& model, int count, double length)
      : orbitals_(trap_orbitals(model, count)), factors_(4 * kDim, size()) {
    for (int d = 0; d < kDim; ++d)
      scale_[d] = length * std::sqrt(2 * model.frequency(d)) / swelling(model);
    for (int n = 0; n <= size(); ++n) roots_.push_back(std::sqrt(n));
    for (int n = 1; n <= size(); ++n) over_roots_.push_back(1 / roots_[n]);
  }

  void evaluate(const Point& q, int count, int lowest, int highest, View<Real> to) override {
    const int degrees = static_cast<int>(over_roots_.size());
    for (int d = 0; d < kDim; ++d) {
      const Real z = q[d] * scale_[d];
      Real before = 0, now = 1;
      factors_(d, 0) = 1;
      for (int n = 1; n < degrees; ++n) {
        const Real next = fnma(before, roots_[n - 1], z * now) * over_roots_[n - 1];
        before = now;
        factors_(d, n) = now = next;
      }
      for (int order = 1; order <= highest; ++order) {
        for (int n = order; n < degrees; ++n) {
          factors_(order * kDim + d, n) =
              factors_((order - 1) * kDim + d, n - 1) * (roots_[n] * scale_[d]);
        }
      }
    }
    for (int k = Partials<kDim>::start(lowest); k < Partials<kDim>::start(highest + 1); ++k) {
      const Real* factor[kDim];
      for (int d = 0; d < kDim; ++d)
        factor[d] = &factors_(kPartials<kDim>.orders[k][d] * kDim + d, 0);
      for (int m = 0; m < count; ++m) {
        Real product = factor[0][orbitals_[m][0]];
        for (int d = 1; d < kDim; ++d) product *= factor[d][orbitals_[m][d]];
        to(k, m) = product;
      }
    }
  }

  bool first_is_constant() const override { return true; }

 private:
  static constexpr int kDim = Point::kDim;

  /// One more than the highest quantum number.
  int size() const {
    int top = 0;
    for (const QuantumNumbers& n : orbitals_) top = std::max({top, n[0], n[1], n[2]});
    return top + 1;
  }

  std::vector<QuantumNumbers> orbitals_;
  Table<Real> factors_;  // [order · dim + axis][degree]
  double scale_[kDim] = {};
  std::vector<double> roots_;       // √n
  std::vector<double> over_roots_;  // 1/√(n + 1)
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
