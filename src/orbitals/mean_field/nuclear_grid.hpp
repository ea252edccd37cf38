#pragma once

// Integrals around nuclei on the x axis, of functions that are symmetric about that axis.

#include <Eigen/Core>
#include <vector>

#include "system/confinement.hpp"

namespace driftwalk {

/// Spherical shells around each nucleus, which share space as in Becke, J. Chem. Phys. 88, 2547.
/// The points go outwards from the first nucleus, and then inwards to the second.
struct NuclearGrid {
  explicit NuclearGrid(const std::vector<Nucleus>& nuclei);

  /// The electrostatic potential of a density, with each nucleus's share of it made spherical.
  Eigen::VectorXd repulsion_of(const Eigen::VectorXd& density) const;

  /// Between the columns, which are densities that go as √2 cos(m φ) around the axis, or as 1 for
  /// m = 0. It takes each nucleus's share of them up to its octupole.
  Eigen::MatrixXd repulsion_between(const Eigen::MatrixXd& densities, int m) const;

  Eigen::VectorXd x;
  Eigen::VectorXd across;  ///< the distance from the axis
  Eigen::VectorXd weights;
  Eigen::VectorXd attraction;  ///< the nuclei's potential

 private:
  Eigen::MatrixXd shell_potentials_;  // [point][shell], for a unit charge
  std::vector<double> radii_;         // of the shells
  std::vector<double> centres_;       // likewise, on the x axis
};

}  // namespace driftwalk
