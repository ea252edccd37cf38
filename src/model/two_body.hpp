#pragma once

// Two particles of unit mass in a round parabolic trap. Their relative motion has the ground state
// exp(u(r) - ω r²/4), where y = u' solves Riccati's equation
//
//   y' = V - ε + (ω r - (D - 1)/r) y - y²

#include <functional>
#include <vector>

#include "model/radial_spline.hpp"

namespace driftwalk {

/// Returns the potential at each distance.
using PotentialOfDistance = std::function<std::vector<double>(const std::vector<double>&)>;

struct TwoBodyProblem {
  int dim;  ///< D. A relative angular momentum l counts as 2l more dimensions.
  double omega;
  PotentialOfDistance potential;
  double cusp = 0;  ///< u'(0)
};

struct TwoBodySolution {
  RadialSpline exponent;  ///< u, which is 0 where the particles are most often
  double energy;          ///< ε: what the potential adds
};

/// On the knots of the given spline.
TwoBodySolution solve_two_body(const TwoBodyProblem& problem, const RadialSpline& knots);

}  // namespace driftwalk
