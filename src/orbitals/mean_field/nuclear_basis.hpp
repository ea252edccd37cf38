#pragma once

// The Slater-type basis of an atom or a diatomic molecule on the x axis, sorted by symmetry.

#include <Eigen/Core>
#include <string>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"
#include "orbitals/mean_field/nuclear_grid.hpp"

namespace driftwalk {

/// Orthonormal functions of one symmetry. Those that go as y have twins that go as z, whose basis
/// functions are each the next in their shell.
struct SymmetryBlock {
  std::string name;
  bool goes_as_y = false;
  Eigen::MatrixXd expansions;  ///< [function of the shells][function of the block]
  Eigen::MatrixXd values;      ///< [point][function], without the angle around the axis
  Eigen::MatrixXd kinetic;
};

/// Even-tempered. The slowest decay is `softness` times that which a neutral atom's ground state
/// needs.
std::vector<SlaterShell> slater_shells(const std::vector<Nucleus>& nuclei, double softness);

std::vector<SymmetryBlock> symmetry_blocks(const std::vector<Nucleus>& nuclei,
                                           const std::vector<SlaterShell>& shells,
                                           const NuclearGrid& grid);

}  // namespace driftwalk
