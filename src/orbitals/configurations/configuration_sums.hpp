#pragma once

#include <Eigen/Core>

#include "orbitals/configurations/configurations.hpp"
#include "orbitals/configurations/orbital_hamiltonian.hpp"

namespace driftwalk {

/// The real and the imaginary part of an orbital, without what is all but zero.
std::array<Expansion, 2> parts_of(const Eigen::VectorXcd& orbital);

/// A system's states, in their natural orbitals.
struct ConfigurationSums {
  /// The columns of `orbitals` are those of the Hamiltonian, in the basis of the mean field.
  /// `spacing` is about that of the levels. Throws InputError if the orbitals hold too few states.
  ConfigurationSums(const System& system, const OrbitalHamiltonian& hamiltonian,
                    const Eigen::MatrixXcd& orbitals, double spacing);

  Configurations configurations;
  /// The real and the imaginary part of each orbital, times the root of its mean occupation.
  Eigen::MatrixXd filled;
};

}  // namespace driftwalk
