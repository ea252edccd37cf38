#pragma once

// Functions of up to three coordinates, as sums of products of one spline function for each axis.

#include <Eigen/Core>
#include <array>
#include <functional>
#include <vector>

#include "orbitals/mean_field/spline_axis.hpp"

namespace driftwalk {

/// Numbers with an index for each axis, of which the first runs fastest.
using Tensor = Eigen::VectorXd;
using AxisMatrices = std::array<Eigen::MatrixXd, 3>;

/// With each axis's matrix applied to that axis's index.
Tensor transformed(Tensor tensor, const AxisMatrices& matrices);

/// For each axis, the tensor times itself, summed over the two other indices.
AxisMatrices axis_densities(Tensor tensor, const std::array<Eigen::Index, 3>& sizes);

/// A state is a vector over the products.
struct ProductBasis {
  int dim = 0;
  std::array<SplineAxis, 3> axes;
  AxisMatrices functions;  ///< [spline][function], orthonormal
  std::vector<QuantumNumbers> products;

  std::array<Eigen::Index, 3> sizes() const {
    return {functions[0].cols(), functions[1].cols(), functions[2].cols()};
  }
  /// [point][function]
  Eigen::MatrixXd values(int axis) const { return axes[axis].values * functions[axis]; }

  /// A function's values on the grid of the axes' points.
  Tensor on_grid(const std::function<std::vector<double>(std::span<const Place>)>& function) const;
  /// Between the products, of a function on that grid.
  Eigen::MatrixXd matrix_of(const Tensor& function) const;
  /// The same of an operator along one axis, from its matrix between that axis's functions.
  Eigen::MatrixXd matrix_along(int axis, const Eigen::MatrixXd& between_functions) const;

  /// For each axis, between these combinations of its splines: the factors of A · ∇, which is the
  /// sum of two products.
  std::array<AxisMatrices, 2> turning_factors(const Gauge& gauge,
                                              const AxisMatrices& combinations) const;
  /// A · ∇ between the products. The field's own term in the Hamiltonian is i times that.
  Eigen::MatrixXd turning(const Gauge& gauge) const;

  /// Over all products of the functions, with 0 for those that are not in the basis.
  Tensor spread(const Eigen::VectorXd& state) const;
  /// axis_densities() of the columns, summed.
  AxisMatrices densities(const Eigen::MatrixXd& states) const;
  /// The weight of each of an axis's points, from that axis's density.
  Eigen::VectorXd marginal(int axis, const Eigen::MatrixXd& density) const;
  /// Along each axis, that of the oscillator whose ground state has this one's kinetic energy.
  Place frequencies(const Eigen::VectorXd& state) const;
};

}  // namespace driftwalk
