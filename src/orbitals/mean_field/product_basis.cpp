#include "orbitals/mean_field/product_basis.hpp"

#include <algorithm>

#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The first index against all others.
Eigen::Map<const MatrixXd> unfolded(const Tensor& tensor, Eigen::Index size) {
  return {tensor.data(), size, tensor.size() / size};
}

int pair_of(int a, int b) { return std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b); }

/// [point][pair_of()]: the product of two functions, times the point's weight.
MatrixXd pair_products(const MatrixXd& values, const VectorXd& weights) {
  const auto count = static_cast<int>(values.cols());
  MatrixXd pairs(values.rows(), pair_of(count, 0));
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b <= a; ++b)
      pairs.col(pair_of(a, b)) = values.col(a).cwiseProduct(values.col(b)).cwiseProduct(weights);
  }
  return pairs;
}

}  // namespace

/// Each round moves the index that it has worked on to the end.
Tensor transformed(Tensor tensor, const AxisMatrices& matrices) {
  allow_interruption();
  for (const MatrixXd& matrix : matrices) {
    const MatrixXd turned = unfolded(tensor, matrix.cols()).transpose() * matrix.transpose();
    tensor = turned.reshaped();
  }
  return tensor;
}

AxisMatrices axis_densities(Tensor tensor, const std::array<Eigen::Index, 3>& sizes) {
  AxisMatrices densities;
  for (int d = 0; d < 3; ++d) {
    const MatrixXd turned = unfolded(tensor, sizes[d]).transpose();
    densities[d] = turned.transpose() * turned;
    tensor = turned.reshaped();
  }
  return densities;
}

Tensor ProductBasis::on_grid(
    const std::function<std::vector<double>(std::span<const Place>)>& function) const {
  const Eigen::Index row = axes[0].x.size();
  Tensor values(row * axes[1].x.size() * axes[2].x.size());
  std::vector<Place> places(row);
  double* next = values.data();
  for (const double z : axes[2].x) {
    for (const double y : axes[1].x) {
      for (int k = 0; k < row; ++k) places[k] = {axes[0].x[k], y, z};
      next = std::ranges::copy(function(places), next).out;
    }
  }
  return values;
}

MatrixXd ProductBasis::matrix_of(const Tensor& function) const {
  const auto size = std::ssize(products);
  MatrixXd matrix = MatrixXd::Zero(size, size);
  AxisMatrices pairs;
  for (int d = 0; d < 3; ++d) pairs[d] = pair_products(values(d), axes[d].weights);
  // The sums over x and y are products of matrices, slice by slice along the last axis.
  const int last = dim == 3 ? 2 : 1;
  const Eigen::Index rows = pairs[0].rows(), columns = dim == 3 ? pairs[1].rows() : 1;
  std::vector<std::array<int, 2>> places;
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b <= a; ++b) {
      const QuantumNumbers &m = products[a], &n = products[b];
      const int of_y = dim == 3 ? pair_of(m[1], n[1]) : 0;
      places.push_back({pair_of(m[0], n[0]) + of_y * static_cast<int>(pairs[0].cols()),
                        pair_of(m[last], n[last])});
    }
  }
  std::vector<double> sums(places.size());
  for (int k = 0; k < pairs[last].rows(); ++k) {
    allow_interruption();
    const Eigen::Map<const MatrixXd> slice(&function[k * rows * columns], rows, columns);
    MatrixXd across = pairs[0].transpose() * slice;
    if (dim == 3) across = across * pairs[1];
    const VectorXd along = pairs[last].row(k);
    for (std::size_t e = 0; e < sums.size(); ++e)
      sums[e] += across(places[e][0]) * along[places[e][1]];
  }
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b <= a; ++b) matrix(a, b) = matrix(b, a) = sums[pair_of(a, b)];
  }
  return matrix;
}

MatrixXd ProductBasis::matrix_along(int axis, const MatrixXd& between_functions) const {
  const int next = (axis + 1) % 3, last = (axis + 2) % 3;
  MatrixXd matrix(products.size(), products.size());
  for (int k = 0; k < matrix.size(); ++k) {
    const QuantumNumbers &m = products[k % matrix.rows()], &n = products[k / matrix.rows()];
    matrix(k) = m[next] == n[next] && m[last] == n[last] ? between_functions(m[axis], n[axis]) : 0;
  }
  return matrix;
}

std::array<AxisMatrices, 2> ProductBasis::turning_factors(const Gauge& gauge,
                                                          const AxisMatrices& combinations) const {
  std::array<MatrixXd, 2> places, slopes;
  for (int d = 0; d < 2; ++d) {
    const SplineAxis& axis = axes[d];
    const MatrixXd own = axis.values * combinations[d], weighted = axis.weights.asDiagonal() * own;
    const MatrixXd moved = (axis.x.array() - gauge.centre[d]).matrix().asDiagonal() * own;
    const MatrixXd one_sided = weighted.transpose() * axis.at(axis.x, combinations[d], 1);
    places[d] = weighted.transpose() * moved;
    slopes[d] = (one_sided - one_sided.transpose()) / 2;
  }
  const MatrixXd one = MatrixXd::Ones(1, 1);
  return {
      {{slopes[0], -gauge.along_x * places[1], one}, {gauge.along_y * places[0], slopes[1], one}}};
}

MatrixXd ProductBasis::turning(const Gauge& gauge) const {
  MatrixXd matrix = MatrixXd::Zero(std::ssize(products), std::ssize(products));
  for (const AxisMatrices& factors : turning_factors(gauge, functions)) {
    for (int k = 0; k < matrix.size(); ++k) {
      const QuantumNumbers &m = products[k % matrix.rows()], &n = products[k / matrix.rows()];
      matrix(k) += factors[0](m[0], n[0]) * factors[1](m[1], n[1]);
    }
  }
  return matrix;
}

Tensor ProductBasis::spread(const VectorXd& state) const {
  const auto [nx, ny, nz] = sizes();
  Tensor tensor = Tensor::Zero(nx * ny * nz);
  for (int k = 0; k < state.size(); ++k)
    tensor[products[k][0] + nx * (products[k][1] + ny * products[k][2])] = state[k];
  return tensor;
}

AxisMatrices ProductBasis::densities(const MatrixXd& states) const {
  AxisMatrices sums = axis_densities(spread(states.col(0)), sizes());
  for (int k = 1; k < states.cols(); ++k) {
    const AxisMatrices own = axis_densities(spread(states.col(k)), sizes());
    for (int d = 0; d < 3; ++d) sums[d] += own[d];
  }
  return sums;
}

VectorXd ProductBasis::marginal(int axis, const MatrixXd& density) const {
  const MatrixXd own = values(axis);
  const VectorXd sums = MatrixXd(own * density).cwiseProduct(own).rowwise().sum();
  return sums.cwiseMax(0).cwiseProduct(axes[axis].weights);
}

Place ProductBasis::frequencies(const VectorXd& state) const {
  const AxisMatrices own = densities(state);
  Place found{1, 1, 1};
  for (int d = 0; d < dim; ++d) {
    const MatrixXd half = axes[d].kinetic * functions[d];
    found[d] = 4 * own[d].cwiseProduct(MatrixXd(functions[d].transpose() * half)).sum();
  }
  return found;
}

}  // namespace driftwalk
