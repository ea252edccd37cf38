#include "orbitals/configurations/hermitian.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;

bool is_real(const MatrixXcd& matrix) { return (matrix.imag().array() == 0).all(); }

}  // namespace

MatrixXcd complex_of(const MatrixXd& real, const MatrixXd& imaginary) {
  MatrixXcd matrix = real.cast<std::complex<double>>();
  if (imaginary.size() > 0) matrix.imag() = imaginary;
  return matrix;
}

MatrixXcd product_of(const MatrixXcd& a, const MatrixXcd& b) {
  const MatrixXd a_real = a.real(), a_imaginary = a.imag(), b_real = b.real(),
                 b_imaginary = b.imag();
  MatrixXd real = a_real * b_real, imaginary = MatrixXd::Zero(real.rows(), real.cols());
  if (!is_real(a)) imaginary += a_imaginary * b_real;
  if (!is_real(b)) imaginary += a_real * b_imaginary;
  if (!is_real(a) && !is_real(b)) real -= a_imaginary * b_imaginary;
  return complex_of(real, imaginary);
}

MatrixXcd in_basis(const MatrixXcd& matrix, const MatrixXcd& vectors) {
  return product_of(vectors.adjoint(), product_of(matrix, vectors));
}

std::complex<double> standard_phase(const Eigen::VectorXcd& vector) {
  const double largest = vector.cwiseAbs().maxCoeff();
  int leading = 0;
  while (std::abs(vector[leading]) < 0.43 * largest) ++leading;
  return std::conj(vector[leading]) / std::abs(vector[leading]);
}

HermitianModes lowest_modes(const MatrixXcd& matrix, Eigen::Index count) {
  allow_interruption();
  count = std::min(count, matrix.rows());
  Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
  MatrixXcd vectors;
  if (is_real(matrix)) {
    solver.compute(MatrixXd(matrix.real()));
    vectors = complex_of(solver.eigenvectors().leftCols(count), {});
  } else {
    const Eigen::Tridiagonalization<MatrixXcd> reduced(matrix);
    // Its test of convergence is for elements of about 1.
    const double unit = matrix.cwiseAbs().maxCoeff();
    solver.computeFromTridiagonal(reduced.diagonal() / unit, reduced.subDiagonal() / unit);
    vectors = complex_of(solver.eigenvectors().leftCols(count), {});
    Eigen::VectorXcd scratch(count);
    for (Eigen::Index k = matrix.rows() - 2; k >= 0; --k) {
      const Eigen::Index rest = matrix.rows() - 1 - k;
      vectors.bottomRows(rest).applyHouseholderOnTheLeft(
          reduced.packedMatrix().col(k).tail(rest - 1),
          std::conj(reduced.householderCoefficients()[k]), scratch.data());
    }
  }
  for (auto vector : vectors.colwise()) vector *= standard_phase(vector);
  const double unit = is_real(matrix) ? 1 : matrix.cwiseAbs().maxCoeff();
  return {unit * solver.eigenvalues().head(count), vectors};
}

}  // namespace driftwalk
