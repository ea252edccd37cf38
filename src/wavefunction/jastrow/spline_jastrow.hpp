#pragma once

#include <vector>

#include "simd/spline.hpp"
#include "trial/layout.hpp"
#include "trial/pair_shapes.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp Σ_pairs u, for the u of PairShapes. It keeps nothing between moves.
template <class Point>
class SplineJastrow final : public Factor<Point> {
 public:
  using Real = typename Point::Real;

  /// The shapes must outlive it.
  SplineJastrow(const Model& model, const TrialFunction& trial, const PairShapes& shapes)
      : terms_(shapes.terms),
        functions_(shapes.with(coefficients_of(Part::jastrow, model, trial))),
        up_(shapes.is_blind ? -1 : model.up()),
        gradient_(model.particles) {}

  void reset(const Positions<Point>& /*x*/) override {}
  void accept(const Positions<Point>& /*x*/, int /*i*/,
              const typename Point::Mask& /*accepted*/) override {}

  void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    at_proposal(x, i, x[i], site);
  }

  void at_proposal(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) override {
    for (const PairFunction& function : functions_) {
      for (int j = 0; j < std::ssize(x); ++j) {
        if (j == i) continue;
        const Pair u = at(function.axes, function.splines[are_like(i, j)], y, x[j]);
        site.exponent += u.value;
        site.gradient += u.gradient;
      }
    }
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    add_whole(x, total);
  }
  Real log_value(const Positions<Point>& x) override { return log_by_whole(*this, x); }

  Real add_whole(const Positions<Point>& x, Derivatives<Point>& total) override {
    Real sum = 0;
    for (Point& g : gradient_) g = Point::zero();
    for (const PairFunction& function : functions_) {
      for (int i = 1; i < std::ssize(x); ++i) {
        for (int j = 0; j < i; ++j) {
          const Pair u = at(function.axes, function.splines[are_like(i, j)], x[i], x[j]);
          sum += u.value;
          gradient_[i] += u.gradient;
          gradient_[j] = gradient_[j] - u.gradient;
          total.laplacian = fma(u.laplacian, 2, total.laplacian);
        }
      }
    }
    for (int i = 0; i < std::ssize(x); ++i) total.add_exponent_gradient(i, gradient_[i]);
    return sum;
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    for (const PairShapes::Term& term : terms_) {
      ParameterTerms<Real> sum{0, 0, 0};
      for (int i = 1; i < std::ssize(x); ++i) {
        for (int j = 0; j < i; ++j) {
          if (are_like(i, j) != term.is_of_like) continue;
          const Pair u = at(functions_[term.function].axes, term.spline, x[i], x[j]);
          sum.slope += u.value;
          sum.energy_slope -= u.laplacian + dot(u.gradient, total.gradient[i] - total.gradient[j]);
        }
      }
      terms.push_back(sum);
    }
  }

 private:
  /// The derivatives are by the first particle's position.
  struct Pair {
    Real value;
    Point gradient;
    Real laplacian;
  };

  bool are_like(int i, int j) const { return up_ >= 0 && (i < up_) == (j < up_); }

  DRIFTWALK_INLINE static Pair at(const Place& axes, const RadialSpline& spline, const Point& a,
                                  const Point& b) {
    Point d = separation(a, b);
    double across = -1;
    for (int k = 0; k < Point::kDim; ++k) {
      d[k] *= axes[k];
      across += axes[k];
    }
    const auto [r, over_r] = length(d);
    const Radial<Real> u = spline_at(spline, r);
    const Real strength = u.slope * over_r;
    return {u.value, d * strength, fma(strength, across, u.curvature)};
  }

  const std::vector<PairShapes::Term>& terms_;
  std::vector<PairFunction> functions_;
  int up_;  // -1 if all pairs are alike
  std::vector<Point> gradient_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
