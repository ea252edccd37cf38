#pragma once

// The lowest states among the configurations that matter most: selected configuration interaction
// (Huron, Malrieu and Rancurel, J. Chem. Phys. 58, 5745).

#include <Eigen/Core>
#include <vector>

#include "orbitals/configurations/hermitian.hpp"
#include "orbitals/configurations/orbital_hamiltonian.hpp"

namespace driftwalk {

/// Which states are wanted.
struct Sector {
  int particles;
  int spin;
  int momentum;
  int states;
  double spacing;  ///< about that of the levels
};

/// States over the spin functions of some configurations, which follow each other.
struct Selection {
  /// It takes up to a second. There may be fewer states than were wanted, or none.
  Selection(const OrbitalHamiltonian& hamiltonian, const Sector& sector);

  /// [a][b] is ⟨b† a⟩, summed over the first `states`.
  Eigen::MatrixXcd density(int orbitals, int states) const;

  std::vector<Configuration> configurations;
  std::vector<SpinFunctions> functions;
  HermitianModes modes;

 private:
  struct Scored {
    double score;
    Configuration configuration;
  };

  void solve(const OrbitalHamiltonian& hamiltonian, const Sector& sector, std::vector<Scored> all,
             int most_functions);
  std::vector<Scored> scores(const OrbitalHamiltonian& hamiltonian, const Sector& sector) const;

  std::vector<DeterminantBits> determinants_;  // of all configurations
  Eigen::MatrixXcd amplitudes_;                // [determinant][state]
};

/// A factor near 1 that parts what symmetry has made equal, so that rounding does not.
double tie_breaker(const Configuration& configuration);

}  // namespace driftwalk
