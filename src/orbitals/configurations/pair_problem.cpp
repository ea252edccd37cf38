#include "orbitals/configurations/pair_problem.hpp"

#include <cmath>

#include "orbitals/configurations/hermitian.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXf;

/// f(J², d ln J/dr, r) between the points, with J = 1 far away.
template <class Function>
MatrixXf pade_kernel(const PairGrid& grid, double cusp, double beta, Function f) {
  PairForce force;
  force.potential = [&](std::vector<double> distances) {
    for (double& r : distances) {
      const double q = 1 / (1 + beta * r);
      r = f(std::exp(-2 * cusp * q / beta), cusp * q * q, r);
    }
    return distances;
  };
  return grid.kernel_of(force).cast<float>();
}

std::complex<double> inner(const MatrixXcd& a, const MatrixXcd& b) {
  return a.conjugate().cwiseProduct(b).sum();
}

template <class Matrix>
Matrix through_grid(const Matrix& values,
                    const std::vector<std::pair<const MatrixXf*, Matrix>>& terms) {
  Matrix sum = Matrix::Zero(values.rows(), values.rows());
  for (const auto& [kernel, amplitudes] : terms)
    sum += Matrix(Matrix(values * amplitudes) * values.transpose()).cwiseProduct(*kernel);
  return Matrix(values.adjoint() * sum) * values.conjugate();
}

}  // namespace

PairProblem::PairProblem(const System& system, const OrbitalHamiltonian& h, const PairGrid& grid,
                         double beta)
    : exchange_(system.is_fermionic() && system.spin != 0 ? -1 : 1),
      values_(grid.values().cast<std::complex<float>>()) {
  const auto both = [&](const Eigen::VectorXd& one) -> Eigen::ArrayXXd {
    return one.replicate(1, h.size()) + one.transpose().replicate(h.size(), 1);
  };
  levels_ = both(h.one_body.diagonal().real());
  levels_ -= levels_.minCoeff();
  // The grid must hold an orbital for its integrals to mean anything.
  const MatrixXcd gram = product_of(grid.values().adjoint(), grid.values());
  const Eigen::VectorXd faults =
      (gram - MatrixXcd::Identity(h.size(), h.size())).cwiseAbs().rowwise().maxCoeff();
  allowed_ = (both(h.momenta) == system.angular_momentum.value_or(0) &&
              both((faults.array() > 0.05).cast<double>()) == 0)
                 .cast<double>();
  const double cusp = 1 / (system.dim - exchange_);
  overlap_ = pade_kernel(grid, cusp, beta, [](double square, double, double) { return square; });
  repulsion_ = pade_kernel(grid, cusp, beta, [](double square, double slope, double r) {
    return square * (1 / r + slope * slope);
  });
  const float unit = overlap_.maxCoeff();
  overlap_ /= unit;
  repulsion_ /= unit;
}

MatrixXcd PairProblem::projected(const MatrixXcd& amplitudes) const {
  return (amplitudes + exchange_ * amplitudes.transpose()).array() * allowed_ / 2;
}

MatrixXcd PairProblem::times(
    const std::vector<std::pair<const MatrixXf*, MatrixXcd>>& terms) const {
  allow_interruption();
  if ((values_.imag().array() == 0).all()) {
    std::vector<std::pair<const MatrixXf*, MatrixXf>> own;
    own.reserve(terms.size());
    for (const auto& [kernel, amplitudes] : terms)
      own.emplace_back(kernel, amplitudes.real().cast<float>());
    return projected(complex_of(through_grid<MatrixXf>(values_.real(), own).cast<double>(), {}));
  }
  std::vector<std::pair<const MatrixXf*, Eigen::MatrixXcf>> own;
  own.reserve(terms.size());
  for (const auto& [kernel, amplitudes] : terms)
    own.emplace_back(kernel, amplitudes.cast<std::complex<float>>());
  return projected(through_grid(values_, own).cast<std::complex<double>>());
}

bool PairProblem::extend(std::vector<Images>& basis, MatrixXcd direction) const {
  const double before = direction.norm();
  for (int pass = 0; pass < 2; ++pass) {
    for (const Images& known : basis) direction -= inner(known.by_overlap, direction) * known.own;
  }
  if (!(direction.norm() > 1e-4 * before)) return false;
  direction.normalize();
  const MatrixXcd by_overlap = times({{&overlap_, direction}});
  const MatrixXcd by_hamiltonian =
      times({{&repulsion_, direction}, {&overlap_, direction.array() * levels_ / 2}}).array() +
      by_overlap.array() * levels_ / 2;
  const double size = std::sqrt(inner(direction, by_overlap).real());
  if (!(size > 0)) return false;
  basis.push_back({direction / size, by_overlap / size, by_hamiltonian / size});
  return true;
}

std::vector<PairProblem::State> PairProblem::solve(const std::vector<MatrixXcd>& starts, int count,
                                                   double spacing) const {
  constexpr int kRounds = 40;
  constexpr double kTolerance = 5e-4;  // of the residual, in spacings
  // J swells a state that is swollen already, and its start is divided by J for that.
  const MatrixXf undoing = overlap_.cwiseMax(1e-3F * overlap_.mean()).cwiseSqrt().cwiseInverse();
  std::vector<Images> basis;
  for (const MatrixXcd& start : starts) extend(basis, times({{&undoing, start}}));

  std::vector<State> states;
  for (int round = 0; round <= kRounds && std::ssize(basis) >= count; ++round) {
    const auto size = std::ssize(basis);
    MatrixXcd matrix(size, size);
    for (int k = 0; k < matrix.size(); ++k)
      matrix(k) = inner(basis[k % size].own, basis[k / size].by_hamiltonian);
    const HermitianModes modes = lowest_modes((matrix + matrix.adjoint()) / 2, count);
    states.clear();
    for (int state = 0; state < count; ++state) {
      const MatrixXcd zero = 0 * basis[0].own;
      Images sum{zero, zero, zero};
      for (int k = 0; k < size; ++k) {
        sum.own += modes.vectors(k, state) * basis[k].own;
        sum.by_overlap += modes.vectors(k, state) * basis[k].by_overlap;
        sum.by_hamiltonian += modes.vectors(k, state) * basis[k].by_hamiltonian;
      }
      states.push_back({modes.values[state], sum.own});
      const MatrixXcd residual = sum.by_hamiltonian - modes.values[state] * sum.by_overlap;
      if (round < kRounds && residual.norm() > kTolerance * spacing * sum.by_overlap.norm())
        extend(basis, residual.array() / (levels_ + spacing));
    }
    if (std::ssize(basis) == size) break;
  }
  return states;
}

}  // namespace driftwalk
