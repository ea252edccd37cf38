#pragma once

#include "orbitals/configurations/configurations.hpp"
#include "orbitals/configurations/pair_problem.hpp"

namespace driftwalk {

/// The configurations of a solved pair, from the `rough` ones that have no Jastrow factor. The
/// columns of `orbitals` are those of the problem, in the basis of the mean field.
Configurations solve_pair(const System& system, const PairProblem& problem,
                          const Eigen::MatrixXcd& orbitals, const Eigen::VectorXd& momenta,
                          const Configurations& rough, double spacing);

}  // namespace driftwalk
