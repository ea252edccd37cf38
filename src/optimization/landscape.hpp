#pragma once

// The objective and its derivatives at one set of parameters, from samples. Below, O_k is
// ∂lnΨ/∂θ_k, d_k is ∂E_L/∂θ_k, and δ takes off the mean.

#include <Eigen/Core>
#include <span>
#include <vector>

#include "driftwalk/engine.hpp"
#include "optimization/plan.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

struct Landscape {
  Estimate energy;
  Estimate variance;
  Eigen::VectorXd gradient;        ///< of the objective
  Eigen::MatrixXd gradient_noise;  ///< its covariance
  Eigen::MatrixXd hessian;         ///< of the objective
  Eigen::MatrixXd overlap;         ///< S = ⟨δO δO⟩

  /// H - E, or (H - E)² - variance, in the basis Ψ, δO_1 Ψ, δO_2 Ψ, ...
  Eigen::MatrixXd linear_matrix;
};

/// A Landscape takes two sums over all groups: the moments, and then the scatter between the
/// chains, which gives errors that include the autocorrelation.
class LandscapeBuilder {
 public:
  LandscapeBuilder(int parameters, Objective objective, double shift)
      : p_(parameters), objective_(objective), shift_(shift) {}

  void add(const Lanes& energy, std::span<const ParameterSample> parameters, GradientSums& to);

  ExactSums tally_moments(std::span<const GradientSums> groups) const;
  void set_moments(const ExactSums& moments);
  ExactSums tally_scatter(std::span<const GradientSums> groups) const;
  Landscape finish(const ExactSums& scatter);

 private:
  int features() const { return 3 * p_ + 2; }

  int p_;
  Objective objective_;
  double shift_;
  Eigen::Matrix<double, kGroupSize, Eigen::Dynamic> z_;  // the features of each chain
  Eigen::VectorXd mean_;                                 // of the features
  Landscape landscape_;
};

}  // namespace driftwalk
