#pragma once

// The ways in which particles may share wells or nuclei, in a mean field that gives each spin its
// own orbitals. Orbitals are columns over an orthonormal basis.

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"

namespace driftwalk {

struct Arrangement {
  /// Orthonormal within each set. Fermions have one for each spin, and bosons one orbital for each
  /// well that they start in.
  std::vector<Eigen::MatrixXd> sets;
  std::vector<int> copies;      ///< the particles in each orbital of a set
  std::vector<int> occupation;  ///< of the wells at the start; empty if that was not localised
  double energy = 0;
};

/// What one well holds.
struct WellFilling {
  std::vector<Eigen::VectorXd> doubles;
  std::vector<Eigen::VectorXd> singles;
  int spin = 0;  ///< of the singles; 0 for up
};

Arrangement arrangement_of(const std::vector<WellFilling>& wells, Eigen::Index basis_size);

struct SharingModel {
  Eigen::MatrixXd hamiltonian;          ///< of one particle; it also gives orbitals their order
  std::vector<Eigen::MatrixXd> shares;  ///< of each well, as in well_shares()
  std::vector<int> symmetries;          ///< of the basis; the field mixes only equal ones
  double spacing = 1;                   ///< of the levels
  /// Returns the energy, and sets the Hamiltonian that each set feels.
  std::function<double(const Arrangement&, std::vector<Eigen::MatrixXd>&)> field;

  /// The states of `hamiltonian` that lie mostly in one well, by energy.
  std::vector<Eigen::VectorXd> states_in(int well) const;
  /// Of each well: in these orbitals, or in all.
  Eigen::VectorXd populations(const Eigen::MatrixXd& orbitals) const;
  Eigen::VectorXd populations(const Arrangement& arrangement) const;

  /// Downhill, and so to the minimum that is nearest: no particle passes a high barrier.
  Arrangement relaxed(Arrangement arrangement) const;

  /// Puts the lowest first, and returns what is known of its sharing. Others whose energy is less
  /// than `doubt` higher are its rivals.
  Sharing lowest_of(std::vector<Arrangement>& arrangements, double doubt) const;
};

/// With the sign that is the same on every machine, if the basis has such signs.
Eigen::VectorXd with_fixed_sign(const Eigen::VectorXd& vector);

/// The orthonormal columns that are nearest to these.
Eigen::MatrixXd orthonormalized(const Eigen::MatrixXd& columns);

}  // namespace driftwalk
