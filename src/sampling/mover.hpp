#pragma once

// The Metropolis-Hastings moves of variational and diffusion Monte Carlo, one particle at a time.

#include <cmath>
#include <vector>

#include "random/noise.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Point>
struct Proposal {
  Site<Point> site;  ///< Ψ at the new position
  Point position;
  Point momentum;
  typename Point::Real odds;  ///< accept with probability min(1, odds)
};

/// |Ψ(y)/Ψ(x)|² exp(log_green), or 0 if the proposal hit a singular point.
template <class Point, class Real = typename Point::Real>
DRIFTWALK_INLINE Real odds(const Site<Point>& from, const Site<Point>& to, const Real& log_green) {
  const Real exponent = fma(to.exponent - from.exponent, 2, log_green);
  return select(exponent > -700, to.ratio * to.ratio * exp(exponent), 0);
}

/// Langevin dynamics in the potential -ln|Ψ|², with step h = √Δt. At infinite friction the momentum
/// is fresh noise ξ, and the move is y = x + v Δt + ξ √Δt with v = ∇ln|Ψ|.
class Langevin {
 public:
  Langevin(double time_step, double friction)
      : h_(std::sqrt(time_step)),
        drift_limit_(kLargestKick / h_),
        memory_(std::exp(-friction * h_)),
        agitation_(std::sqrt(1 - memory_ * memory_)) {}

  template <class Point>
  DRIFTWALK_INLINE Point thermalize(const Point& momentum, const Point& noise) const {
    return fma(momentum, memory_, noise * agitation_);
  }

  /// One leapfrog step. The reverse move starts with momentum -p_end, so the Green's-function ratio
  /// G(x|y)/G(y|x) is that of the two Gaussian momenta.
  template <class Psi, class Point>
  DRIFTWALK_INLINE Proposal<Point> propose(Psi& psi, int i, const Point& p) const {
    const Site<Point> from = psi.at_current(i);
    const Point p_half = kick(p, from.gradient);
    const Point y = fma(p_half, h_, psi.positions()[i]);
    const Site<Point> to = psi.at_proposal(i, y);
    const Point p_end = kick(p_half, to.gradient);
    const auto log_green = 0.5 * (square(p) - square(p_end));
    return {to, y, p_end, odds(from, to, log_green)};
  }

 private:
  static constexpr double kLargestKick = 1.5;

  /// p + h v. The drift v diverges at nodes, so each of its components is limited.
  template <class Point>
  DRIFTWALK_INLINE Point kick(const Point& p, const Point& v) const {
    Point limited;
    for (int d = 0; d < Point::kDim; ++d) limited[d] = clamp(v[d], drift_limit_);
    return fma(limited, h_, p);
  }

  double h_;
  double drift_limit_;
  double memory_;
  double agitation_;
};

/// Each sweep moves every particle once, and returns the number of accepted moves.
template <class Psi, class Point, class Real = typename Point::Real>
Real langevin_sweep(Psi& psi, std::vector<Point>& momenta, const Langevin& rule,
                    const Noise<Point>& noise) {
  Real moved = 0;
  for (int i = 0; i < static_cast<int>(momenta.size()); ++i) {
    const Point p = rule.thermalize(momenta[i], noise.vector(i));
    const Proposal<Point> proposal = rule.propose(psi, i, p);
    const auto accepted = noise.threshold(i) < proposal.odds;
    psi.accept(i, proposal.position, accepted);
    momenta[i] = select(accepted, proposal.momentum, Point::zero() - p);
    moved = select(accepted, moved + 1, moved);
  }
  return moved;
}

template <class Psi, class Point, class Real = typename Point::Real>
Real metropolis_sweep(Psi& psi, double step_length, const Noise<Point>& noise) {
  Real moved = 0;
  for (int i = 0; i < static_cast<int>(psi.positions().size()); ++i) {
    Point y = noise.vector(i);
    for (int d = 0; d < Point::kDim; ++d)
      y[d] = fma(y[d] - 0.5, step_length, psi.positions()[i][d]);
    const Site<Point> from = psi.at_current(i);
    const Site<Point> to = psi.at_proposal(i, y);
    const auto accepted = noise.threshold(i) < odds(from, to, Real(0));
    psi.accept(i, y, accepted);
    moved = select(accepted, moved + 1, moved);
  }
  return moved;
}

template <class Real>
struct DiffusionSweep {
  Real moved;
  Real accepted_jump;
  Real proposed_jump;
  Real oldest;  ///< the highest age
};

/// The overdamped Langevin sweep, with moves across a node rejected.
template <class Psi, class Point, class Real = typename Point::Real>
DiffusionSweep<Real> fixed_node_sweep(Psi& psi, std::vector<Real>& ages, const Langevin& rule,
                                      const Noise<Point>& noise) {
  DiffusionSweep<Real> sweep{0, 0, 0, 0};
  for (int i = 0; i < static_cast<int>(ages.size()); ++i) {
    const Point xi = noise.vector(i);
    const Proposal<Point> proposal = rule.propose(psi, i, xi);
    const auto accepted = (noise.threshold(i) < proposal.odds) & (proposal.site.ratio > 0);
    psi.accept(i, proposal.position, accepted);
    ages[i] = select(accepted, 0, ages[i] + 1);
    const Real jump = square(xi);
    sweep = {select(accepted, sweep.moved + 1, sweep.moved),
             select(accepted, sweep.accepted_jump + jump, sweep.accepted_jump),
             sweep.proposed_jump + jump, max(sweep.oldest, ages[i])};
  }
  return sweep;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
