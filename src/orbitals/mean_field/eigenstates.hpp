#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"
#include "system/interruption.hpp"

namespace driftwalk {

struct Eigenstate {
  double energy;
  int symmetry;
  Eigen::VectorXd vector;
};

/// Of a symmetric matrix that couples only the indices of one symmetry, by energy.
inline std::vector<Eigenstate> eigenstates(const Eigen::MatrixXd& matrix,
                                           const std::vector<int>& symmetries) {
  std::vector<Eigenstate> states;
  for (int symmetry = 0; symmetry <= std::ranges::max(symmetries); ++symmetry) {
    std::vector<int> members;
    for (int k = 0; k < matrix.rows(); ++k) {
      if (symmetries[k] == symmetry) members.push_back(k);
    }
    if (members.empty()) continue;
    allow_interruption();
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix(members, members).eval());
    for (int k = 0; k < std::ssize(members); ++k) {
      states.push_back({solver.eigenvalues()[k], symmetry, Eigen::VectorXd::Zero(matrix.rows())});
      states.back().vector(members) = solver.eigenvectors().col(k);
    }
  }
  std::ranges::stable_sort(states, {}, &Eigenstate::energy);
  return states;
}

/// Without the elements that rounding alone may have made.
inline Expansion expansion_of(const Eigen::VectorXd& vector) {
  const double least = 1e-11 * vector.norm();
  Expansion expansion;
  for (int k = 0; k < vector.size(); ++k) {
    if (std::abs(vector[k]) > least) expansion.push_back({k, vector[k]});
  }
  return expansion;
}

}  // namespace driftwalk
