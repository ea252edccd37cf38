#pragma once

#include <Eigen/Core>
#include <complex>
#include <functional>
#include <vector>

#include "orbitals/configurations/spin_functions.hpp"

namespace driftwalk {

/// The Hamiltonian among up to 64 orthonormal orbitals, and the rules of Slater and Condon.
struct OrbitalHamiltonian {
  using Number = std::complex<double>;

  Eigen::MatrixXcd one_body;
  /// [a + size b][c + size d] is ∫ a*(1) b(1) v c*(2) d(2). It is empty without interaction.
  Eigen::MatrixXcd pairs;
  Eigen::VectorXd levels;   ///< about what a particle in each costs
  Eigen::VectorXd momenta;  ///< whole numbers, which are all 0 unless they are conserved

  int size() const { return static_cast<int>(levels.size()); }

  /// Among the columns, each of which has one momentum.
  OrbitalHamiltonian among(const Eigen::MatrixXcd& orbitals) const;

  /// ⟨to|H|from⟩
  Number element(const DeterminantBits& to, const DeterminantBits& from) const;

  /// Visits every determinant of the same momentum that differs in one or two orbitals.
  void visit_neighbours(const DeterminantBits& from,
                        const std::function<void(const DeterminantBits&)>& visit) const;

 private:
  Number pair(int a, int b, int c, int d) const { return pairs(a + size() * b, c + size() * d); }
  /// The element of the mean field of a determinant, for a particle of this spin.
  Number field(int to, int from, int spin, const DeterminantBits& others) const;
};

/// A particle goes from one orbital to another.
struct Hop {
  /// The lowest orbital that `before` has alone, to the lowest that `after` has alone.
  Hop(OrbitalBits after, OrbitalBits before);

  int to;
  int from;
  int sign;
  OrbitalBits result;
};

/// Leaves only the elements between orbitals of one momentum.
Eigen::MatrixXcd conserving(Eigen::MatrixXcd matrix, const Eigen::VectorXd& momenta);

/// The mean of `values` over each column.
Eigen::VectorXd means_in(const Eigen::MatrixXcd& orbitals, const Eigen::VectorXd& values);

}  // namespace driftwalk
