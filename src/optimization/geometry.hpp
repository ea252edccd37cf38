#pragma once

#include <Eigen/Core>

#include "optimization/landscape.hpp"

namespace driftwalk {

/// The natural scales of a landscape. They size every method's steps and judge convergence, so that
/// no learning rate has to be guessed.
struct Geometry {
  /// `least_curvature` is a lower bound for the objective's curvature per unit change of Ψ.
  /// `stiffening` is the share of its diagonal that is added to the overlap: combinations of
  /// parameters that barely change Ψ where it was sampled may still ruin it elsewhere. For the
  /// same reason no O_k counts as varying by less than `least_spread`.
  Geometry(const Landscape& landscape, double least_curvature, double stiffening,
           const Eigen::VectorXd& least_spread);

  /// The size of the change in the normalised Ψ.
  double distance(const Eigen::VectorXd& step) const;

  /// The largest rate at which steps of -rate · preconditioner · gradient do not overshoot.
  double stable_rate(const Eigen::MatrixXd& preconditioner) const;

  double floor;               ///< least_curvature
  Eigen::VectorXd spread;     ///< of each O_k
  Eigen::MatrixXd metric;     ///< the overlap, stiffened where parameters are redundant
  Eigen::MatrixXd whitening;  ///< W, with Wᵀ metric W = 1
  Eigen::MatrixXd curvature;  ///< the Hessian, made positive definite
  Eigen::MatrixXd inverse_curvature;
};

}  // namespace driftwalk
