#pragma once

#include <cmath>
#include <vector>

#include "orbitals/states/dot_state.hpp"
#include "simd/complex.hpp"
#include "simd/matrix.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Π_{i<j} (z_i - z_j)^m for an even m, or its conjugate. It adds to a state's angular momentum,
/// and keeps its spin and its Landau level. Its logarithm is analytic, so that a pair's derivative
/// by coordinate k is that by z = z_i - z_j times e_k = ∂z/∂q_k.
///
/// Each function adds the real or the imaginary `part` of the logarithm's share to its result.
class Vortices {
 public:
  using Point = GroupPoint<2>;
  using Real = Point::Real;

  Vortices(const System& system, Real Complex::*part)
      : power_(2 * vortex_pairs(system)), turn_(system.angular_momentum < 0 ? -1 : 1), part_(part) {
    for (int i = 1; power_ > 0 && i < system.particles; ++i) {
      for (int j = 0; j < i; ++j) pairs_.push_back({0, {2 * i, 2 * i + 1, 2 * j, 2 * j + 1}});
    }
  }

  void evaluate(const Point* q, Real& value, Point* g) {
    for (Pair& pair : pairs_) {
      const Point d = q[pair.at[0] / 2] - q[pair.at[2] / 2];
      const Complex z{d[0], d[1] * turn_};
      pair.over_z = reciprocal(z);
      value += power_ * (part_ == &Complex::re ? 0.5 * log(norm(z)) : angle_of(z));
      add_along(pair, pair.over_z * power_, g);
    }
  }

  void add_hessian(View<Real> to) const {
    for (const Pair& pair : pairs_) {
      const Complex second = pair.over_z * pair.over_z * -power_;
      for (int a = 0; a < 4; ++a) {
        for (int b = 0; b < 4; ++b) to(pair.at[a], pair.at[b]) += (second * e(a) * e(b)).*part_;
      }
    }
  }

  /// L g, as in FermionPart.
  void differentiate(View<Real> metric, const Point* drift, Point* of_gradient) const {
    for (const Pair& pair : pairs_) {
      Complex velocity = 0, spread = 0;
      for (int a = 0; a < 4; ++a) {
        velocity += e(a) * Complex{drift[pair.at[a] / 2][a % 2], 0};
        for (int b = 0; b < 4; ++b)
          spread += e(a) * e(b) * Complex{metric(pair.at[a], pair.at[b]), 0};
      }
      const Complex second = pair.over_z * pair.over_z * -power_;
      add_along(pair, second * (velocity - 2 * pair.over_z * spread), of_gradient);
    }
  }

 private:
  struct Pair {
    Complex over_z;
    int at[4];  // the coordinates x_i, y_i, x_j and y_j
  };

  Complex e(int k) const {
    const double sign = k < 2 ? 1 : -1;
    return k % 2 == 0 ? Complex(sign) : Complex(0, sign * turn_);
  }

  void add_along(const Pair& pair, const Complex& by_z, Point* to) const {
    for (int k = 0; k < 4; ++k) to[pair.at[k] / 2][k % 2] += (by_z * e(k)).*part_;
  }

  double power_;
  double turn_;
  Real Complex::*part_;
  std::vector<Pair> pairs_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
