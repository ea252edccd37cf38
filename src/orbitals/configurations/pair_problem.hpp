#pragma once

#include <Eigen/Core>
#include <vector>

#include "orbitals/configurations/orbital_hamiltonian.hpp"
#include "orbitals/configurations/pair_grid.hpp"

namespace driftwalk {

/// Two charges in the state Ψ = J(r) Σ C_ab φ_a(1) φ_b(2), where J is the Padé factor and the φ are
/// states of one particle with the energies ε. Integration by parts leaves two functions of r:
///
///     ⟨Ψ|Ψ'⟩ = ⟨C| J² |C'⟩,     ⟨Ψ|H|Ψ'⟩ = ⟨C| (ε J² + J² ε)/2 + J²/r + (dJ/dr)² |C'⟩
struct PairProblem {
  struct State {
    double energy;
    Eigen::MatrixXcd amplitudes;  ///< C
  };

  /// `h` has no pairs, and the grid has its orbitals.
  PairProblem(const System& system, const OrbitalHamiltonian& h, const PairGrid& grid, double beta);

  /// The lowest states near `starts`, which are the C of states without J. By Davidson's method.
  /// `spacing` is about that of the levels.
  std::vector<State> solve(const std::vector<Eigen::MatrixXcd>& starts, int count,
                           double spacing) const;

 private:
  struct Images {
    Eigen::MatrixXcd own, by_overlap, by_hamiltonian;
  };

  /// The part of C that has the state's symmetries.
  Eigen::MatrixXcd projected(const Eigen::MatrixXcd& amplitudes) const;
  /// Σ_k ⟨φ_a φ_b| kernel_k |C_k⟩
  Eigen::MatrixXcd times(
      const std::vector<std::pair<const Eigen::MatrixXf*, Eigen::MatrixXcd>>& terms) const;
  /// Adds the direction, unless the basis has it already.
  bool extend(std::vector<Images>& basis, Eigen::MatrixXcd direction) const;

  double exchange_;          // C is this times its transpose
  Eigen::ArrayXXd allowed_;  // 1 for the pairs that count
  Eigen::ArrayXXd levels_;   // ε_a + ε_b, above the least
  Eigen::MatrixXcf values_;
  Eigen::MatrixXf overlap_;
  Eigen::MatrixXf repulsion_;
};

}  // namespace driftwalk
