#pragma once

// The lowest states of one particle in a potential, in a basis that is fitted to them
// (docs/trial-functions.md).

#include <Eigen/Core>

#include "orbitals/mean_field/product_basis.hpp"
#include "orbitals/mean_field/well_search.hpp"

namespace driftwalk {

struct OneBodyProblem {
  const PotentialAt& potential;
  const Terrain& terrain;
  int dim;
  int filled;  ///< so many states must be accurate, and the lowest of each well
  int count;   ///< so many are wanted
  /// Repulsion leans on the empty states, and drives particles into the tails.
  bool has_repulsion;
  bool uses_other_wells;  ///< than those of the lowest states
  Gauge gauge{};          ///< the potential must include its A²/2
};

struct OneBodyStates {
  ProductBasis basis;
  Eigen::MatrixXd vectors;    ///< [product][state]
  Eigen::MatrixXd imaginary;  ///< their other parts in a field; else empty
  Eigen::VectorXd energies;
  std::vector<int> vital;  ///< the states that must be accurate
  /// Along each axis, the least of the potential over the others, at the axis's points.
  std::array<Eigen::VectorXd, 3> floors;
  double error = 0;  ///< about how far a vital state's energy is off
  bool separates = false;

  /// About the distance to the next level, along the softest axis.
  double spacing() const;
  bool are_resolved() const { return error <= 3e-3 * spacing(); }
  /// ProductBasis::densities() of these states.
  AxisMatrices densities(const std::vector<int>& states) const;
};

/// On these axes. It improves its choice of functions and products up to `rounds` times.
OneBodyStates states_on(const OneBodyProblem& problem, std::array<SplineAxis, 3> axes, int rounds);

/// It moves the knots to where the states and the potential have their detail, until they settle.
OneBodyStates one_body_states(const OneBodyProblem& problem);

}  // namespace driftwalk
