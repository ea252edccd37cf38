#pragma once

#include <vector>

#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp Σ_i (α - 1) Z r_i / (1 + Z r_i). Orbitals of charge α Z miss the cusp at the nucleus; this
/// restores it, so that α is free to describe the outer electrons.
template <class Point>
class NuclearCusp final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  NuclearCusp(const System& system, const TrialFunction& trial)
      : charge_(system.charge), strength_(trial.alpha - 1) {}

  void reset(const Positions<Point>& /*x*/) override {}
  void accept(const Positions<Point>& /*x*/, int /*i*/, const Mask& /*accepted*/) override {}

  void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    at_proposal(x, i, x[i], site);
  }

  void at_proposal(const Positions<Point>& /*x*/, int /*i*/, const Point& y,
                   Site<Point>& site) override {
    const Shape w = shape(y);
    site.exponent += strength_ * w.value;
    site.gradient += w.gradient * strength_;
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    for (int i = 0; i < static_cast<int>(x.size()); ++i) {
      const Shape w = shape(x[i]);
      total.laplacian += strength_ * w.laplacian;
      total.add_exponent_gradient(i, w.gradient * strength_);
    }
  }

  /// It has no parameter of its own, and adds to the terms of α.
  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const Shape w = shape(x[i]);
      terms[0].slope += w.value;
      terms[0].energy_slope -= 0.5 * w.laplacian + dot(w.gradient, total.gradient[i]);
    }
  }

  Real log_value(const Positions<Point>& x) override {
    Real sum = 0;
    for (const Point& position : x) sum += shape(position).value;
    return strength_ * sum;
  }

 private:
  /// Z r / (1 + Z r)
  struct Shape {
    Real value;
    Real laplacian;
    Point gradient;
  };

  Shape shape(const Point& x) const {
    const auto [r, over_r] = length(x);
    const Real q = reciprocal(fma(r, charge_, 1));
    const Real rate = charge_ * q * q * over_r;
    return {1 - q, 2 * rate * q, x * rate};
  }

  double charge_;
  double strength_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
