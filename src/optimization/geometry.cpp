#include "optimization/geometry.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>

namespace driftwalk {

Geometry::Geometry(const Landscape& landscape, double least_curvature, double stiffening,
                   const Eigen::VectorXd& least_spread)
    : floor(least_curvature),
      spread(landscape.overlap.diagonal().cwiseMax(0).cwiseSqrt().cwiseMax(least_spread)),
      metric(landscape.overlap) {
  using Eigen::MatrixXd;
  metric.diagonal() += stiffening * spread.cwiseAbs2();
  // Backflow can shift the particles far while Ψ changes only to second order, which S misses.
  if (landscape.shifts.size() > 0) metric += 3 * landscape.shifts;
  whitening = metric.llt().matrixU().solve(MatrixXd::Identity(metric.rows(), metric.cols()));

  const Eigen::SelfAdjointEigenSolver<MatrixXd> modes(whitening.transpose() * landscape.hessian *
                                                      whitening);
  const Eigen::VectorXd stiffness = modes.eigenvalues().cwiseAbs().cwiseMax(floor);
  const MatrixXd axes = whitening * modes.eigenvectors();
  const MatrixXd dual = metric * axes;
  curvature = dual * stiffness.asDiagonal() * dual.transpose();
  inverse_curvature = axes * stiffness.cwiseInverse().asDiagonal() * axes.transpose();
}

double Geometry::distance(const Eigen::VectorXd& step) const {
  return std::sqrt(std::max(step.dot(metric * step), 0.0));
}

double Geometry::stable_rate(const Eigen::MatrixXd& preconditioner) const {
  // Power iteration for the largest eigenvalue of preconditioner · curvature.
  const Eigen::MatrixXd product = preconditioner * curvature;
  Eigen::VectorXd v = whitening.rowwise().sum();
  double largest = 0;
  for (int iteration = 0; iteration < 50; ++iteration) {
    v = product * v / distance(v);
    largest = distance(v);
  }
  return 1 / largest;
}

}  // namespace driftwalk
