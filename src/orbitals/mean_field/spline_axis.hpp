#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"

namespace driftwalk {

/// The B-splines of the fifth degree that lie wholly within the knots, with a Gauss rule for their
/// integrals. Combinations of them are the columns of a matrix.
class SplineAxis {
 public:
  /// Beyond the system's dimension: one function, which is 1 at one point of weight 1.
  SplineAxis();
  /// `points` in each interval: 2, 3 or 5.
  SplineAxis(std::vector<double> interval_ends, int points);

  /// [place][combination]: the derivative of that order. It is 0 beyond the knots.
  Eigen::MatrixXd at(const Eigen::VectorXd& places, const Eigen::MatrixXd& combinations,
                     int order = 0) const;
  AxisFunctions functions(const Eigen::MatrixXd& combinations) const;
  int intervals() const { return static_cast<int>(pieces_.size()); }

  std::vector<double> knots;
  Eigen::VectorXd x;  ///< the rule's points
  Eigen::VectorXd weights;
  Eigen::MatrixXd values;   ///< [point][spline]
  Eigen::MatrixXd kinetic;  ///< exact, unlike the rule

 private:
  static constexpr int kDegree = 5;

  /// [interval][k]: the piece of spline interval - kDegree + k.
  std::vector<std::array<SplinePiece, kDegree + 1>> pieces_;
};

}  // namespace driftwalk
