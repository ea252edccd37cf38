#pragma once

#include <array>

#include "orbitals/filling.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Hydrogen-like 1s, 2s and 2p orbitals of charge ζ = α Z. With the envelope exp(-ζr/2) taken out
/// they are exp(-ζr/2), 1 - ζr/2, x, y and z. A lone 1s orbital is all envelope.
template <class Point>
class HydrogenBasis {
 public:
  using Real = typename Point::Real;
  static_assert(Point::kDim == 3);

  HydrogenBasis(const System& system, const TrialFunction& trial)
      : charge_(system.charge), zeta_(trial.alpha * system.charge), up_(system.up()) {
    for (const int n : {system.up(), system.down()}) {
      if (n > 0) levels_ += 1 + (n - 1) / 4.0;
    }
  }

  const double* weights() const { return kEqualWeights.data(); }

  DRIFTWALK_INLINE void add_envelope(const Point& x, int n, Site<Point>& site) const {
    const auto [r, over_r] = length(x);
    site.exponent = fnma(r, zeta_ * decay(n), site.exponent);
    site.gradient = fma(x, over_r * (-zeta_ * decay(n)), site.gradient);
  }

  void evaluate(const Point& x, int n, Real* row) const {
    const Real half = length(x).r * (-zeta_ / 2);
    row[0] = exp(half);
    row[1] = 1 + half;
    for (int m = 2; m < n; ++m) row[m] = x[m - 2];
  }

  template <bool gradient_only>
  Site<Point> contract(const Point& x, int n, Real* row, const Real* column) const {
    evaluate(x, n, row);
    const Real radial = fma(row[0], column[0], column[1]) * length(x).over_r * (-zeta_ / 2);
    Site<Point> sum{fma(row[0], column[0], row[1] * column[1]), 0, x * radial};
    for (int m = 2; m < n; ++m) {
      sum.ratio = fma(row[m], column[m], sum.ratio);
      sum.gradient[m - 2] += column[m];
    }
    return sum;
  }

  /// Each orbital obeys ∇²φ = (ζ²/n² - 2ζ/r) φ.
  DRIFTWALK_INLINE Real laplacian(const Positions<Point>& x) const {
    return fnma(inverse_radii(x), 2 * zeta_, zeta_ * zeta_ * levels_);
  }

  template <class Owner>
  ParameterTerms<Real> alpha_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                                   Owner& determinants) const {
    ParameterTerms<Real> by_zeta{0, 0, inverse_radii(x) - zeta_ * levels_};
    for (int i = 0; i < static_cast<int>(x.size()); ++i) {
      const Point change = differentiate(x, i, determinants.inverse_of(i), by_zeta);
      by_zeta.energy_slope -= dot(change, total.gradient[i] - determinants.gradient(x[i], i));
    }
    return {by_zeta.slope * charge_, by_zeta.curvature * (charge_ * charge_),
            by_zeta.energy_slope * charge_};
  }

 private:
  static constexpr std::array<double, kAtomOrbitals> kEqualWeights{1, 1, 1, 1, 1};

  static double decay(int n) { return n == 1 ? 1 : 0.5; }

  DRIFTWALK_INLINE static Real inverse_radii(const Positions<Point>& x) {
    Real sum = 0;
    for (const Point& position : x) sum += length(position).over_r;
    return sum;
  }

  /// Element (j, i) of B = (∂A/∂ζ) A⁻¹, given particle j's position and column i.
  Real response(const Point& x, const Real* column) const {
    const Real half_r = length(x).r * -0.5;
    return half_r * fma(exp(half_r * zeta_), column[0], column[1]);
  }

  /// Adds particle i's share of ∂ln Φ/∂ζ and ∂²ln Φ/∂ζ², and returns ∂(∇_i ln Φ)/∂ζ. It uses
  /// ∂ln det A = tr B and ∂A⁻¹ = -A⁻¹ B.
  template <class Inverse>
  Point differentiate(const Positions<Point>& x, int i, const Inverse& inverse,
                      ParameterTerms<Real>& terms) const {
    const int n = inverse.size();
    const auto [r, over_r] = length(x[i]);
    terms.slope -= r * decay(n);
    Point change = x[i] * (over_r * -decay(n));
    if (n == 1) return change;

    const int first = i < up_ ? 0 : up_;
    const Real* own = inverse.column(i - first);
    const Real core = exp(r * (-zeta_ / 2)) * own[0];
    terms.slope += response(x[i], own);
    terms.curvature += 0.25 * r * r * core;
    change += x[i] * (-0.5 * over_r * (core * (1 - 0.5 * zeta_ * r) + own[1]));
    for (int j = 0; j < n; ++j) {
      const Real b = response(x[first + j], own);
      Real row[kAtomOrbitals];
      terms.curvature -= b * response(x[i], inverse.column(j));
      change = change - contract<true>(x[i], n, row, inverse.column(j)).gradient * b;
    }
    return change;
  }

  double charge_;
  double zeta_;
  int up_;
  double levels_ = 0;  // Σ 1/n² over the electrons
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
