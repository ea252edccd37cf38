#include "orbitals/mean_field/nuclear_basis.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <complex>
#include <numbers>

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A function on the grid, with its derivatives along and across the axis.
struct GridFunctions {
  MatrixXd values;
  MatrixXd by_x;
  MatrixXd by_across;
};

/// With the nuclei's cusps. Complex arguments give its derivatives, free of cancellation.
std::complex<double> slater_function(const std::vector<Nucleus>& nuclei, const SlaterShell& shell,
                                     bool as_y, std::complex<double> x,
                                     std::complex<double> across) {
  const auto distance = [&](const Place& centre) {
    return std::sqrt((x - centre[0]) * (x - centre[0]) + across * across);
  };
  const std::complex<double> scaled = shell.exponent * distance(shell.centre);
  std::complex<double> value = std::exp(-scaled);
  value *= shell.degree == 0 ? 1.0 + scaled : as_y ? across : x - shell.centre[0];
  if (shell.degree == 2) value *= x - shell.centre[0];
  for (const Nucleus& nucleus : nuclei)
    value *= 1.0 + kCuspHeight / (1.0 + cusp_rate(nucleus) * distance(nucleus.place));
  return value;
}

/// A column for each shell.
GridFunctions shells_on(const NuclearGrid& grid, const std::vector<Nucleus>& nuclei,
                        const std::vector<SlaterShell>& shells, bool as_y) {
  constexpr double kStep = 1e-20;
  const MatrixXd zero = MatrixXd::Zero(grid.x.size(), std::ssize(shells));
  GridFunctions f{zero, zero, zero};
  for (int s = 0; s < std::ssize(shells); ++s) {
    for (int k = 0; k < grid.x.size() && !(as_y && shells[s].degree == 0); ++k) {
      const auto along =
          slater_function(nuclei, shells[s], as_y, {grid.x[k], kStep}, grid.across[k]);
      const auto out = slater_function(nuclei, shells[s], as_y, grid.x[k], {grid.across[k], kStep});
      f.values(k, s) = along.real();
      f.by_x(k, s) = along.imag() / kStep;
      f.by_across(k, s) = out.imag() / kStep;
    }
  }
  return f;
}

/// [shell][combination]. `parity` is that under x → -x, or 0 if the nuclei lack this symmetry.
MatrixXd combinations(const std::vector<SlaterShell>& shells, bool is_atom, bool as_y, int parity) {
  const auto size = static_cast<int>(shells.size());
  const int own = is_atom || parity == 0 ? size : size / 2;
  MatrixXd columns = MatrixXd::Zero(size, own);
  int count = 0;
  for (int s = 0; s < own; ++s) {
    const int power_of_x = shells[s].degree - (as_y ? 1 : 0), mirror = power_of_x % 2 == 0 ? 1 : -1;
    if (power_of_x < 0 || (is_atom && mirror != parity)) continue;
    if (own < size) columns(s + own, count) = parity * mirror;
    columns(s, count++) = 1;
  }
  return columns.leftCols(count);
}

MatrixXd integral(const MatrixXd& f, const VectorXd& weights) {
  const MatrixXd weighted = weights.asDiagonal() * f;
  return f.transpose() * weighted;
}

/// Combinations of the columns that are orthonormal, without those that nearly vanish.
MatrixXd orthonormalizer(const MatrixXd& overlap) {
  const VectorXd scales = overlap.diagonal().cwiseSqrt().cwiseInverse();
  const MatrixXd unit = scales.asDiagonal() * overlap * scales.asDiagonal();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(unit);
  const auto kept = (solver.eigenvalues().array() > 1e-7).count();
  return scales.asDiagonal() * solver.eigenvectors().rightCols(kept) *
         solver.eigenvalues().tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

std::vector<SlaterShell> slater_shells(const std::vector<Nucleus>& nuclei, double softness) {
  std::vector<SlaterShell> shells;
  for (const Nucleus& nucleus : nuclei) {
    const auto add = [&](int degree, double lowest, double highest, double ratio) {
      for (int k = 0; lowest * std::pow(ratio, k) < highest; ++k)
        shells.push_back({nucleus.place, lowest * std::pow(ratio, k), degree});
    };
    const double z = nucleus.charge;
    // A little below the rate at which the neutral atom's outermost orbital decays.
    const double slowest = (z < 3 ? 0.4 + 0.4 * z : 0.28 + 0.11 * z) * softness;
    add(0, slowest, 4 * z, 1.45);
    add(1, slowest, 3 * z, 1.6);
    if (nuclei.size() > 1) add(2, 1.6 * slowest, 4 * slowest, 2);
  }
  return shells;
}

std::vector<SymmetryBlock> symmetry_blocks(const std::vector<Nucleus>& nuclei,
                                           const std::vector<SlaterShell>& shells,
                                           const NuclearGrid& grid) {
  const bool is_atom = nuclei.size() == 1;
  const bool is_mirrored = nuclei.front().charge == nuclei.back().charge;
  std::vector<int> firsts{0};
  for (const SlaterShell& shell : shells) firsts.push_back(firsts.back() + shell.size());

  std::vector<SymmetryBlock> blocks;
  for (const bool as_y : {false, true}) {
    const GridFunctions f = shells_on(grid, nuclei, shells, as_y);
    const MatrixXd overlap = integral(f.values, grid.weights);
    MatrixXd kinetic = integral(f.by_x, grid.weights) + integral(f.by_across, grid.weights);
    if (as_y) kinetic += integral(f.values, grid.weights.cwiseQuotient(grid.across.cwiseAbs2()));
    for (const int parity : is_mirrored ? std::vector{1, -1} : std::vector{0}) {
      MatrixXd c = combinations(shells, is_atom, as_y, parity);
      if (c.cols() == 0) continue;
      c = c * orthonormalizer(c.transpose() * MatrixXd(overlap * c));
      SymmetryBlock& block = blocks.emplace_back();
      block.name = is_atom ? (as_y || parity < 0 ? "p" : "s") : (as_y ? "pi" : "sigma");
      if (!is_atom && is_mirrored) block.name += (parity > 0) == as_y ? "_u" : "_g";
      block.goes_as_y = as_y;
      block.values = f.values * c;
      block.kinetic = c.transpose() * MatrixXd(kinetic * c) / 2;
      block.expansions = MatrixXd::Zero(firsts.back(), c.cols());
      for (int s = 0; s < c.rows(); ++s) {
        if (as_y && shells[s].degree == 0) continue;
        block.expansions.row(firsts[s] + (as_y ? 1 : 0)) =
            c.row(s) * (as_y ? std::numbers::sqrt2 : 1);
      }
    }
  }
  return blocks;
}

}  // namespace driftwalk
