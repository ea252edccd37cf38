#pragma once

// The algebra of matrices that may be complex. Real ones take a quarter of the time, and stay real.

#include <Eigen/Core>

namespace driftwalk {

struct HermitianModes {
  Eigen::VectorXd values;  ///< from the lowest up
  Eigen::MatrixXcd vectors;
};

/// Each vector's first large element is real and positive, so that rounding cannot choose its
/// phase.
HermitianModes lowest_modes(const Eigen::MatrixXcd& matrix, Eigen::Index count);

/// What gives a vector that phase.
std::complex<double> standard_phase(const Eigen::VectorXcd& vector);

Eigen::MatrixXcd product_of(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b);

/// vectors† matrix vectors
Eigen::MatrixXcd in_basis(const Eigen::MatrixXcd& matrix, const Eigen::MatrixXcd& vectors);

Eigen::MatrixXcd complex_of(const Eigen::MatrixXd& real, const Eigen::MatrixXd& imaginary);

}  // namespace driftwalk
