#pragma once

// The interaction between orbitals of a well, as sums over an even grid. They are good to about a
// part in a thousand, which serves a start.

#include <Eigen/Core>

#include "orbitals/mean_field/product_basis.hpp"
#include "system/pair_force.hpp"

namespace driftwalk {

class PairGrid {
 public:
  /// The orbitals are columns over the products. The grid suits the first `vital` of them best.
  PairGrid(const ProductBasis& basis, const Eigen::MatrixXcd& orbitals, int vital,
           const PairForce& force);

  /// Between the orbitals: the potential of the density of `filled`, which are columns over them.
  Eigen::MatrixXcd field_of(const Eigen::MatrixXcd& filled) const;

  /// As OrbitalHamiltonian::pairs, for columns over the orbitals.
  Eigen::MatrixXcd pairs_of(const Eigen::MatrixXcd& columns) const;

  /// [point][orbital], times the root of a point's volume.
  const Eigen::MatrixXcd& values() const { return values_; }
  /// Another function of the distance, between the points.
  Eigen::MatrixXd kernel_of(const PairForce& force) const;

 private:
  int dim_;
  Place steps_{};
  std::vector<Place> places_;
  Eigen::MatrixXcd values_;
  Eigen::MatrixXd potential_;  // between the points
};

}  // namespace driftwalk
