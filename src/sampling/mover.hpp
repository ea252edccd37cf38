#pragma once

// The Metropolis-Hastings moves of variational and diffusion Monte Carlo: one particle at a time,
// or all at once where the trial function is evaluated whole anyway.

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/model.hpp"
#include "random/noise.hpp"
#include "simd/precision.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A move of one particle.
template <class Point>
struct Proposal {
  using Real = typename Point::Real;

  Real ratio;  ///< Ψ(y)/Ψ(x) = ratio · exp(log_ratio), with an error of at most `slack` in the
               ///< exponent
  Real log_ratio;
  Real slack;
  Real log_green;  ///< ln G(x|y)/G(y|x)
  Point position;
  Point momentum;

  DRIFTWALK_INLINE static Proposal between(const Site<Point>& from, const Site<Point>& to,
                                           const Real& log_green, const Point& y, const Point& p) {
    return {to.ratio, to.exponent - from.exponent, to.slack + from.slack, log_green, y, p};
  }
};

template <class Psi>
concept MovesWhole = Psi::kMovesWhole;

template <class Real>
struct WholeProposal {
  Real sign;  ///< of Ψ(y)/Ψ(x)
  Real odds;
};

/// |Ψ(y)/Ψ(x)|² exp(log_green) for Ψ(y)/Ψ(x) = ratio · exp(log_ratio), or 0 if the proposal hit a
/// singular point.
template <class Real>
DRIFTWALK_INLINE Real odds(const Real& ratio, const Real& log_ratio, const Real& log_green) {
  const Real exponent = fma(log_ratio, 2, log_green);
  return select(exponent > -700, ratio * ratio * exp(exponent), 0);
}

/// The `log_ratio` of moving particle i to y, in double precision.
template <class Psi, class Point, class Real = typename Point::Real>
[[gnu::noinline]] Real exact_log_ratio(Psi& psi, int i, const Point y, const Real log_ratio) {
  const Site<Point> nothing{1, 0, Point::zero()};
  return log_ratio + psi.refined(i, y, nothing).exponent -
         psi.refined(i, psi.positions()[i], nothing).exponent;
}

/// Where threshold < odds. Rough logarithms settle that unless they are close, or both far out, so
/// every decision is the one that double precision makes. The exponent comes last, and meets only a
/// comparison.
template <class Psi, class Point, class Real = typename Point::Real>
DRIFTWALK_INLINE typename Point::Mask accepts(Psi& psi, int i, const Proposal<Point>& move,
                                              const Real& threshold) {
  constexpr double kFarOut = 40;  // beyond it, the floats may have left their range
  const auto ratio = as<float>(move.ratio);
  const Real needed = as<double>(rough_log(as<float>(threshold) / (ratio * ratio)));
  const Real exponent = fma(move.log_ratio, 2, move.log_green);
  const Real doubt = fma(move.slack, 2, 2 * kRoughLogError);
  if (((doubt < abs(exponent - needed)) & (min(abs(needed), abs(exponent)) < kFarOut)).all())
      [[likely]]
    return needed < exponent;
  return threshold <
         odds(move.ratio, exact_log_ratio(psi, i, move.position, move.log_ratio), move.log_green);
}

/// Langevin dynamics in the potential -ln|Ψ|², with step h = √Δt. At infinite friction the momentum
/// is fresh noise ξ, and the move is y = x + v Δt + ξ √Δt with v = ∇ln|Ψ|.
class Langevin {
 public:
  static constexpr double kLargestKick = 1.5;

  /// Only propose_all() takes the `lengthening`: a particle is lighter along a soft axis.
  Langevin(double time_step, double friction, double largest_kick = kLargestKick,
           const Place& lengthening = {1, 1, 1})
      : lengthening_(lengthening),
        h_(std::sqrt(time_step)),
        drift_limit_(largest_kick / h_),
        memory_(std::exp(-friction * std::ranges::max(lengthening) * h_)),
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
    return Proposal<Point>::between(from, to, 0.5 * (square(p) - square(p_end)), y, p_end);
  }

  /// The same for all particles at once, over several leapfrog steps unless the walk is overdamped.
  /// It turns `p` into the final momenta, and leaves the proposal in `psi`.
  template <class Psi, class Point, class Real = typename Point::Real>
  WholeProposal<Real> propose_all(Psi& psi, std::vector<Point>& p) const {
    const int steps = memory_ > 0 ? kWholeSteps : 1;
    const auto& from = psi.current();
    const auto* to = &from;
    Positions<Point>& y = psi.proposed_positions() = from.x;
    Real log_green = 0;
    for (const Point& start : p) log_green = fma(square(start), 0.5, log_green);
    for (int step = 1; step <= steps; ++step) {
      for (std::size_t i = 0; i < p.size(); ++i) {
        p[i] = kick(p[i], lengthened(to->derivatives.gradient[i]));
        y[i] = fma(lengthened(p[i]), h_, y[i]);
      }
      to = &psi.at_proposal(step == steps);
      for (std::size_t i = 0; i < p.size(); ++i)
        p[i] = kick(p[i], lengthened(to->derivatives.gradient[i]));
    }
    for (const Point& end : p) log_green = fnma(square(end), 0.5, log_green);
    const Real sign = to->value.sign * from.value.sign;
    return {sign, odds(sign, to->value.log - from.value.log, log_green)};
  }

 private:
  static constexpr int kWholeSteps = 2;  // only the last needs the Laplacian (docs/performance.md)

  /// p + h v. The drift v diverges at nodes, so each of its components is limited.
  template <class Point>
  DRIFTWALK_INLINE Point kick(const Point& p, const Point& v) const {
    Point limited;
    for (int d = 0; d < Point::kDim; ++d) limited[d] = quick_clamp(v[d], drift_limit_);
    return fma(limited, h_, p);
  }

  template <class Point>
  DRIFTWALK_INLINE Point lengthened(Point a) const {
    for (int d = 0; d < Point::kDim; ++d) a[d] *= lengthening_[d];
    return a;
  }

  Place lengthening_;
  double h_;
  double drift_limit_;
  double memory_;
  double agitation_;
};

/// When many fermions move at once their steps are short, and only a node gives a large kick. A
/// gentler one lets a chain leave it sooner.
inline double largest_whole_kick(const Model& model) {
  if (!model.tuning().softens_whole_kicks) return Langevin::kLargestKick;
  return std::clamp(2.4 / std::sqrt(model.particles), 0.6, Langevin::kLargestKick);
}

/// Each sweep moves every particle once, and returns the number of accepted moves.
template <class Psi, class Point, class Real = typename Point::Real>
Real langevin_sweep(Psi& psi, std::vector<Point>& momenta, const Langevin& rule,
                    const Noise<Point>& noise) {
  Real moved = 0;
  for (int i = 0; i < static_cast<int>(momenta.size()); ++i) {
    const Point p = rule.thermalize(momenta[i], noise.vector(i));
    const Proposal<Point> proposal = rule.propose(psi, i, p);
    const auto accepted = accepts(psi, i, proposal, noise.threshold(i));
    psi.accept(i, proposal.position, accepted);
    momenta[i] = select(accepted, proposal.momentum, Point::zero() - p);
    moved = select(accepted, moved + 1, moved);
  }
  return moved;
}

template <MovesWhole Psi, class Point, class Real = typename Point::Real>
Real langevin_sweep(Psi& psi, std::vector<Point>& momenta, const Langevin& rule,
                    const Noise<Point>& noise) {
  const int count = static_cast<int>(momenta.size());
  for (int i = 0; i < count; ++i) momenta[i] = rule.thermalize(momenta[i], noise.vector(i));
  std::vector<Point> p = momenta;
  const auto accepted = noise.threshold(0) < rule.propose_all(psi, p).odds;
  psi.accept(accepted);
  for (int i = 0; i < count; ++i) momenta[i] = select(accepted, p[i], Point::zero() - momenta[i]);
  return select(accepted, count, 0);
}

template <class Psi, class Point, class Real = typename Point::Real>
Real metropolis_sweep(Psi& psi, double step_length, const Noise<Point>& noise) {
  Real moved = 0;
  for (int i = 0; i < static_cast<int>(psi.positions().size()); ++i) {
    Point y = noise.vector(i);
    for (int d = 0; d < Point::kDim; ++d)
      y[d] = fma(y[d] - 0.5, step_length, psi.positions()[i][d]);
    const Site<Point> from = psi.at_current(i);
    const auto move = Proposal<Point>::between(from, psi.at_proposal(i, y), 0, y, Point::zero());
    const auto accepted = accepts(psi, i, move, noise.threshold(i));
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
    const auto accepted = accepts(psi, i, proposal, noise.threshold(i)) & (proposal.ratio > 0);
    psi.accept(i, proposal.position, accepted);
    ages[i] = select(accepted, 0, ages[i] + 1);
    const Real jump = square(xi);
    sweep = {select(accepted, sweep.moved + 1, sweep.moved),
             select(accepted, sweep.accepted_jump + jump, sweep.accepted_jump),
             sweep.proposed_jump + jump, max(sweep.oldest, ages[i])};
  }
  return sweep;
}

template <MovesWhole Psi, class Point, class Real = typename Point::Real>
DiffusionSweep<Real> fixed_node_sweep(Psi& psi, std::vector<Real>& ages, const Langevin& rule,
                                      const Noise<Point>& noise) {
  const int count = static_cast<int>(ages.size());
  std::vector<Point> xi(count);
  Real jump = 0;
  for (int i = 0; i < count; ++i) jump += square(xi[i] = noise.vector(i));
  const WholeProposal<Real> proposal = rule.propose_all(psi, xi);
  const auto accepted = (noise.threshold(0) < proposal.odds) & (proposal.sign > 0);
  psi.accept(accepted);
  for (Real& age : ages) age = select(accepted, 0, age + 1);
  return {select(accepted, count, 0), select(accepted, jump, 0), jump, ages[0]};
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
