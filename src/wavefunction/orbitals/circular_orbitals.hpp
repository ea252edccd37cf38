#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "orbitals/states/dot_state.hpp"
#include "simd/complex.hpp"
#include "wavefunction/orbitals/orbital_set.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// `size` times each CircularOrbital at z = scale (x + iy). The oscillator's orbitals have terms of
/// lower degree too, but these cancel in a sum of determinants with the fewest quanta.
class CircularOrbitals final : public OrbitalSet<ComplexPoint<2>> {
 public:
  CircularOrbitals(std::vector<CircularOrbital> orbitals, double scale, double size)
      : orbitals_(std::move(orbitals)), scale_(scale), first_(std::sqrt(size)) {
    int highest = 0;
    for (const auto& [p, q] : orbitals_) highest = std::max({highest, p, q});
    for (int n = 0; n <= highest; ++n) roots_.push_back(std::sqrt(n));
    powers_.resize(highest + 1);
  }

  void evaluate(const ComplexPoint<2>& x, int /*count*/, int lowest, int highest,
                View<Complex> to) override {
    const Complex z{x[0].re * scale_, x[1].re * scale_};
    powers_[0] = first_;
    for (std::size_t n = 1; n < powers_.size(); ++n)
      powers_[n] = powers_[n - 1] * z * (1 / roots_[n]);
    for (int m = 0; m < std::ssize(orbitals_); ++m) {
      for (int order = lowest; order <= highest; ++order)
        set_partials(orbitals_[m], order, to.from(Partials<2>::start(order), m));
    }
  }

 private:
  /// ∂^by_z ∂̄^by_conjugate
  DRIFTWALK_INLINE Complex derivative(CircularOrbital orbital, int by_z, int by_conjugate) const {
    if (by_z > orbital.p || by_conjugate > orbital.q) return 0;
    double factor = 1;
    for (int k = 0; k < by_z; ++k) factor *= scale_ * roots_[orbital.p--];
    for (int k = 0; k < by_conjugate; ++k) factor *= scale_ * roots_[orbital.q--];
    const Complex& other = powers_[orbital.q];
    return powers_[orbital.p] * Complex{other.re * factor, other.im * -factor};
  }

  /// ∂_x = ∂ + ∂̄ and ∂_y = i (∂ - ∂̄). Row k has the order k in y.
  void set_partials(CircularOrbital orbital, int order, View<Complex> to) const {
    const auto w = [&](int by_conjugate) {
      return derivative(orbital, order - by_conjugate, by_conjugate);
    };
    const auto turned = [](const Complex& a) { return Complex{-a.im, a.re}; };
    const Complex a = w(0);
    if (order == 0) {
      to(0, 0) = a;
    } else if (const Complex b = w(1); order == 1) {
      to(0, 0) = a + b;
      to(1, 0) = turned(a - b);
    } else if (const Complex c = w(2); order == 2) {
      to(0, 0) = a + c + 2 * b;
      to(1, 0) = turned(a - c);
      to(2, 0) = 2 * b - a - c;
    } else {
      const Complex d = w(3);
      to(0, 0) = a + d + 3 * (b + c);
      to(1, 0) = turned(a - d + b - c);
      to(2, 0) = b + c - a - d;
      to(3, 0) = turned(d - a + 3 * (b - c));
    }
  }

  std::vector<CircularOrbital> orbitals_;
  double scale_;
  double first_;
  std::vector<double> roots_;
  std::vector<Complex> powers_;  // √size zⁿ/√n!
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
