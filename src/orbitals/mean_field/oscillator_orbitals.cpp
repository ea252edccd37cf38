// The one-body states of a well in oscillator functions, and the cloud that they make: recipe 1.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "orbitals/mean_field/eigenstates.hpp"
#include "orbitals/mean_field/oscillator_products.hpp"
#include "orbitals/mean_field/well_search.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

std::vector<Orbital> well_states(const WellBasis& basis, const PotentialAt& potential, int count) {
  const auto size = static_cast<int>(basis.products.size());
  MatrixXd matrix = basis.coupling(potential);
  const bool separates = matrix.size() == 0;
  std::vector<Eigenstate> states;
  std::vector<int> parities;
  for (int k = 0; k < size; ++k) {
    const QuantumNumbers& n = basis.products[k];
    parities.push_back(basis.parity_of(n));
    if (separates) {
      states.push_back({basis.energy_of(n), parities[k], VectorXd::Unit(size, k)});
    } else {
      matrix(k, k) += basis.energy_of(n);
    }
  }
  if (!separates) states = eigenstates(matrix, parities);

  std::vector<Orbital> orbitals;
  for (int m = 0; m < std::min(count, size); ++m) {
    const VectorXd& c = states[m].vector;
    int leading = 0;
    while (std::abs(c[leading]) < 0.43 * c.cwiseAbs().maxCoeff()) ++leading;
    const QuantumNumbers& n = basis.products[leading];
    orbitals.push_back({separates
                            ? fmt::format("({})", fmt::join(n.begin(), n.begin() + basis.dim, ","))
                            : std::to_string(m),
                        states[m].energy, states[m].symmetry, m, false,
                        expansion_of(std::copysign(1, c[leading]) * c)});
  }
  return orbitals;
}

/// The share of the orbitals' density at each point of an axis's grid.
VectorXd marginal(const WellBasis& basis, std::span<const Orbital> orbitals, int axis) {
  const MatrixXd& values = basis.axes[axis].values;
  MatrixXd weights = MatrixXd::Zero(values.cols(), values.cols());
  for (const Orbital& orbital : orbitals) {
    allow_interruption();
    for (const Amplitude& a : orbital.expansion) {
      for (const Amplitude& b : orbital.expansion) {
        const QuantumNumbers &m = basis.products[a.index], &n = basis.products[b.index];
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        if (m[next] == n[next] && m[last] == n[last])
          weights(m[axis], n[axis]) += a.value * b.value;
      }
    }
  }
  const MatrixXd half = values * weights;
  const VectorXd density = half.cwiseProduct(values).rowwise().sum().cwiseMax(0);
  return density / density.sum();
}

Cloud well_cloud(const WellBasis& basis, std::span<const Orbital> filled) {
  Cloud cloud;
  cloud.mirrored = basis.mirrored;
  for (int d = 0; d < basis.dim; ++d) {
    const VectorXd& x = basis.axes[d].grid;
    const auto as_dense = [&](const VectorXd& shares) {
      return (x[1] - x[0]) / (2 * std::sqrt(std::numbers::pi) * shares.squaredNorm());
    };
    const VectorXd shares = marginal(basis, filled, d);
    cloud.centre[d] = shares.dot(x);
    cloud.widths[d] = std::sqrt((shares.array() * (x.array() - cloud.centre[d]).square()).sum());
    cloud.filled[d] = as_dense(shares);
    double& frequency = cloud.frequencies[d];
    frequency = 0.5 / std::pow(as_dense(marginal(basis, filled.first(1), d)), 2);
    for (int e = 0; e < d; ++e) {
      if (std::abs(frequency / cloud.frequencies[e] - 1) < 1e-3) frequency = cloud.frequencies[e];
    }
  }
  return cloud;
}

/// Draws from the product of the marginals, and keeps them as the true density says. By x.
std::vector<Place> well_places(const WellBasis& basis, std::span<const Orbital> filled) {
  constexpr int kDraws = 4096, kKept = 1024;
  std::array<VectorXd, 3> shares;
  std::array<std::vector<std::size_t>, 3> draws;
  for (int d = 0; d < 3; ++d) {
    shares[d] = marginal(basis, filled, d);
    draws[d] = even_draws({shares[d].data(), static_cast<std::size_t>(shares[d].size())}, kDraws);
  }
  std::vector<Place> candidates(kDraws);
  std::vector<double> weights(kDraws);
  for (int k = 0; k < kDraws; ++k) {
    allow_interruption();
    std::array<Eigen::Index, 3> at{};
    for (int d = 0; d < 3; ++d) {
      at[d] = static_cast<Eigen::Index>(
          draws[d][d == 0 ? k : static_cast<int>(kDraws * spread_point(k)[d])]);
      candidates[k][d] = basis.axes[d].grid[at[d]];
    }
    for (const Orbital& orbital : filled) {
      double value = 0;
      for (const auto& [index, amplitude] : orbital.expansion) {
        const QuantumNumbers& n = basis.products[index];
        value += amplitude * basis.axes[0].values(at[0], n[0]) * basis.axes[1].values(at[1], n[1]) *
                 basis.axes[2].values(at[2], n[2]);
      }
      weights[k] += value * value / (shares[0][at[0]] * shares[1][at[1]] * shares[2][at[2]]);
    }
  }
  std::vector<Place> places;
  for (const std::size_t k : even_draws(weights, kKept)) places.push_back(candidates[k]);
  return places;
}

Scales well_scales(int dim, const Minimum& deepest, const std::vector<Orbital>& orbitals) {
  double product = 1, lowest = HUGE_VAL, highest = 0;
  for (int d = 0; d < dim; ++d) {
    const double frequency = std::pow(deepest.widths[d], -2);
    product *= frequency;
    lowest = std::min(lowest, frequency);
    highest = std::max(highest, frequency);
  }
  // Tunnelling may be far slower still, but then the chains do not cross, and that is reported.
  const double gap = std::clamp(orbitals[1].energy - orbitals[0].energy, lowest / 4, lowest);
  return {std::pow(product, 1.0 / dim), 1 / gap, 1 / highest};
}

/// About how far the orbital's energy lies above the true one: what the axes lose, and as much as
/// the last third of the products gain.
double basis_error(const WellBasis& basis, const Orbital& orbital) {
  double error = 0;
  for (const auto& [index, value] : orbital.expansion) {
    const QuantumNumbers& n = basis.products[index];
    for (int d = 0; d < basis.dim; ++d) error += value * value * basis.axes[d].errors[n[d]];
    if (3 * index > 2 * std::ssize(basis.products) && orbital.expansion.size() > 1)
      error += value * value * (basis.energy_of(n) - basis.energy_of(basis.products[0]));
  }
  return error;
}

}  // namespace

MeanField solve_in_oscillator_functions(const System& system, const PairForce& force,
                                        const PotentialAt& potential) {
  const int filled = orbital_count(system);
  const std::vector<Minimum> minima = survey(potential, system.dim, 1 / std::sqrt(system.omega[0]));
  const WellBasis basis(potential, system.dim, minima, filled);

  MeanField field;
  for (int d = 0; d < system.dim; ++d) field.axes.push_back(basis.axes[d].functions);
  field.products = basis.products;
  field.orbitals =
      well_states(basis, potential, system.dim == 1 ? filled + 12 : 2 * filled + 10 * system.dim);
  field.pairing_orbitals = std::min<int>(field.orbitals.size(), 2 * filled + 3 * system.dim);
  field.open_shell = ends_within_level(system, field.orbitals, 1e-3 * basis.spacing);
  const std::span<const Orbital> all = field.orbitals;
  field.cloud = well_cloud(basis, all.first(filled));
  for (const int spin : {0, 1}) {
    allow_interruption();
    const int count = std::clamp(spin == 0 ? system.up() : system.down(), 1, filled);
    field.places[spin] = well_places(basis, all.first(count));
  }
  field.scales = well_scales(system.dim, minima[0], field.orbitals);

  const Terrain terrain = find_wells(system, force, potential);
  for (const Minimum& well : terrain.wells)
    field.wells.push_back(well_at(well.place, well.widths, system.dim));

  double error = 0;
  for (const Orbital& orbital : all.first(filled)) error += basis_error(basis, orbital) / filled;
  if (error > 1e-3 * basis.spacing) {
    field.cautions.push_back(fmt::format(
        "the potential is not resolved: the orbitals miss about {:.1g} for each particle, so the "
        "energy is a looser upper bound, and the orbitals may have false nodes that bias dmc; "
        "smooth the potential's sharpest features, or turn it so that its wells lie along an axis",
        error));
  }
  return field;
}

}  // namespace driftwalk
