#pragma once

// Two particles of unit mass in a round parabolic trap. Their relative motion has the ground state
// exp(u(r) - ω r²/4), where y = u' solves Riccati's equation
//
//   y' = V - ε + (ω r - (D - 1)/r) y - y²

#include <functional>
#include <vector>

#include "driftwalk/system.hpp"
#include "system/pair_force.hpp"
#include "system/radial_spline.hpp"

namespace driftwalk {

struct TwoBodyProblem {
  int dim;  ///< D. A relative angular momentum l counts as 2l more dimensions.
  double omega;
  PotentialOfDistance potential;
  double cusp = 0;  ///< u'(0)
};

struct TwoBodySolution {
  RadialSpline exponent;  ///< u, which is 0 where the particles are most often
  double energy;          ///< ε: what the potential adds
  double swelling;        ///< ⟨r²⟩ over that without the potential
};

TwoBodyProblem problem_of(const PairForce& force, int dim, double omega);

/// They also follow a cusp that is `strongest` times the problem's own.
RadialSpline knots_for(const TwoBodyProblem& problem, double strongest = 1);

/// On the knots of the given spline.
TwoBodySolution solve_two_body(const TwoBodyProblem& problem, const RadialSpline& knots);

/// Of the system's pairs that come closest, in a trap of this frequency.
TwoBodySolution closest_pair(const System& system, const PairForce& force, double omega);

}  // namespace driftwalk
