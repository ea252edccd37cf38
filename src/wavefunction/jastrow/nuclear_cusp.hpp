#pragma once

#include <vector>

#include "wavefunction/one_body_factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp Σ_i (α - 1) Z r_i / (1 + Z r_i). Orbitals of charge α Z miss the cusp at the nucleus; this
/// restores it, so that α is free to describe the outer electrons.
template <class Point>
class NuclearCusp final : public OneBodyFactor<Point> {
 public:
  using Real = typename Point::Real;

  NuclearCusp(const Model& model, const TrialFunction& trial)
      : charge_(model.charge), strength_(trial.alpha - 1) {}

  /// It has no parameter of its own, and adds to the terms of α.
  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto w = shape(x[i]);
      terms[0].slope += w.value;
      terms[0].energy_slope -= 0.5 * w.laplacian + dot(w.slope, total.gradient[i]);
    }
  }

 private:
  /// Z r / (1 + Z r)
  OneBodyValue<Real, Point> shape(const Point& x) const {
    const auto [r, over_r] = length(x);
    const Real q = reciprocal(fma(r, charge_, 1));
    const Real rate = charge_ * q * q * over_r;
    return {1 - q, x * rate, 2 * rate * q};
  }

  OneBodyValue<Real, Point> exponent(const Point& x) const override {
    const auto w = shape(x);
    return {strength_ * w.value, w.slope * strength_, strength_ * w.laplacian};
  }

  double charge_;
  double strength_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
