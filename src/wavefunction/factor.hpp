#pragma once

#include <memory>
#include <vector>

#include "driftwalk/error.hpp"
#include "model/model.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Ψ as a function of one particle's position, the others held fixed: ratio · exp(exponent), up to
/// a constant. `ratio` is 1 at the particle's current position and carries the sign.
template <class Point>
struct Site {
  typename Point::Real ratio;
  typename Point::Real exponent;
  Point gradient;  ///< of ln|Ψ|: half the quantum force
  /// A factor may work in single precision, and then bounds its error in `exponent` here. Its
  /// gradient must still depend on nothing but the positions, or a move could not be reversed.
  typename Point::Real slack = 0;

  /// Of no factor. The compiler can skip adding -0, but not 0.
  DRIFTWALK_INLINE static Site empty() { return {1, -0.0, Point::at({-0.0, -0.0, -0.0}), -0.0}; }
};

/// The derivatives of Ψ that the kinetic energy needs, built up one factor at a time.
template <class Point>
struct Derivatives {
  using Real = typename Point::Real;

  Real laplacian;               ///< Σ_i ∇_i²Ψ / Ψ
  PairMoments<Real> moments;    ///< left by a factor that visits all pairs anyway
  std::vector<Point> gradient;  ///< ∇_i ln|Ψ|
  bool has_moments;

  /// The product rule, for a factor φ that adds its own ∇²φ/φ to `laplacian`.
  DRIFTWALK_INLINE void add_gradient(int i, const Point& g) {
    laplacian = fma(dot(gradient[i], g), 2, laplacian);
    gradient[i] += g;
  }

  /// The product rule, for a factor exp(U) that adds ∇²U to `laplacian`.
  DRIFTWALK_INLINE void add_exponent_gradient(int i, const Point& g) {
    laplacian += dot(fma(gradient[i], 2, g), g);
    gradient[i] += g;
  }
};

/// The derivatives with respect to one variational parameter θ. Elsewhere `operated` is L O, for
/// L = Σ_i (∇_i² + 2 ∇_i ln Ψ · ∇_i), so that ∂E_L/∂θ = -L O/2.
template <class Real>
struct ParameterTerms {
  Real slope;             ///< O = ∂ ln Ψ / ∂θ
  Real curvature;         ///< ∂O/∂θ
  Real energy_slope;      ///< ∂E_L/∂θ = -Σ_i (∇_i² O / 2 + ∇_i ln Ψ · ∇_i O)
  Real displacement = 0;  ///< ParameterSample::shift
};

/// One factor of the trial function. It sees all positions and owns whatever it keeps between
/// moves, so a move may change any amount of that state.
template <class Point>
class Factor {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  virtual ~Factor() = default;

  /// Rebuilds the kept state from the positions.
  virtual void reset(const Positions<Point>& x) = 0;

  /// Multiplies this factor into `site`, for particle i where it is, or moved to y.
  virtual void at_current(const Positions<Point>& x, int i, Site<Point>& site) = 0;
  virtual void at_proposal(const Positions<Point>& x, int i, const Point& y, Site<Point>& site) = 0;

  /// Adds what either of those missed by working in single precision, for particle i at `place`.
  virtual void refine(const Positions<Point>& /*x*/, int /*i*/, const Point& /*place*/,
                      Site<Point>& /*site*/) {}

  /// Adopts the last proposal in the lanes of `accepted`; `x` holds the outcome already. A sweep
  /// calls it for each particle in turn.
  virtual void accept(const Positions<Point>& x, int i, const Mask& accepted) = 0;

  /// Called between sweeps.
  virtual void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) = 0;

  /// Appends the terms of this factor's parameters, given the derivatives of the whole of Ψ.
  virtual void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                                   std::vector<ParameterTerms<Real>>& terms) = 0;

  /// ln|factor|, between sweeps; moves of one particle need ratios only.
  virtual Real log_value(const Positions<Point>& x) = 0;

  /// After log_value(), at the same positions.
  virtual Real sign() const { return 1; }

  /// add_derivatives() and log_value() at positions that are all new. It may spoil the kept state.
  virtual Real add_whole(const Positions<Point>& x, Derivatives<Point>& total) {
    reset(x);
    add_derivatives(x, total);
    return log_value(x);
  }
};

/// log_value() of a factor whose add_whole() spoils nothing.
template <class Point>
typename Point::Real log_by_whole(Factor<Point>& factor, const Positions<Point>& x) {
  Derivatives<Point> unused{};
  unused.gradient.resize(x.size());
  return factor.add_whole(x, unused);
}

template <class Point>
using Factors = std::vector<std::unique_ptr<Factor<Point>>>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
