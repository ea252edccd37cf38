#pragma once

// How the electrons of a stretched molecule share its atoms.

#include <Eigen/Core>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"
#include "orbitals/mean_field/nuclear_grid.hpp"

namespace driftwalk {

inline constexpr double kSlaterExchange = 0.74;  ///< his α, near its best for light atoms

/// A molecule's orbitals on its grid.
struct OrbitalsOnGrid {
  Eigen::MatrixXd values;  ///< [point][orbital], without the angle around the axis
  Eigen::MatrixXd kinetic;
  std::vector<int> axes;   ///< 0, or 1 and 2 for those that go as y and z
  Eigen::VectorXd mirror;  ///< the parity under x → -x, or 0 if the nuclei differ
};

/// Whether the atoms are so far apart that one field for both spins may put an electron on the
/// wrong one; or an occupation says where they go.
bool may_part(const System& system, const MeanField& field);

/// Tries the ways to share the electrons, each spin in its own field, and gives `field` the
/// orbitals of the lowest. Returns the density of each spin, or nothing if the bond holds and
/// the orbitals stay.
std::vector<Eigen::VectorXd> part_into_fragments(const System& system,
                                                 const std::vector<Nucleus>& nuclei,
                                                 const NuclearGrid& grid,
                                                 const OrbitalsOnGrid& basis, MeanField& field);

}  // namespace driftwalk
