#include "optimization/geometry.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace driftwalk {

Geometry::Geometry(const Landscape& landscape, double least_curvature, double stiffening)
    : floor(least_curvature), spread(landscape.overlap.diagonal().cwiseMax(1e-30).cwiseSqrt()) {
  using Eigen::MatrixXd;
  using Solver = Eigen::SelfAdjointEigenSolver<MatrixXd>;
  metric = landscape.overlap;
  metric.diagonal() = (1 + stiffening) * spread.cwiseAbs2();

  const auto unscale = spread.cwiseInverse().eval();
  const Solver correlation(unscale.asDiagonal() * metric * unscale.asDiagonal());
  whitening =
      unscale.asDiagonal() * correlation.eigenvectors() *
      correlation.eigenvalues().cwiseMax(stiffening).cwiseSqrt().cwiseInverse().asDiagonal();

  const Solver modes(whitening.transpose() * landscape.hessian * whitening);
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
