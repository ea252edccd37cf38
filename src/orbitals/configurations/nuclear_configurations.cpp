#include "orbitals/configurations/nuclear_configurations.hpp"

#include <algorithm>
#include <numbers>

#include "orbitals/configurations/configuration_sums.hpp"
#include "orbitals/configurations/hermitian.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;

/// How much of the product of two orbitals goes as each of the normalised 1, cos φ, sin φ, cos 2φ
/// and sin 2φ. The orbitals go as the first three, by their axes.
double angular_share(int a, int b, int channel) {
  if (a == 0 || b == 0) return a + b == channel ? 1 : 0;
  if (a != b) return channel == 4 ? 1 / std::numbers::sqrt2 : 0;
  return channel == 0 ? 1 : channel == 3 ? (a == 1 ? 1 : -1) / std::numbers::sqrt2 : 0;
}

MatrixXd nuclear_pairs(const NuclearGrid& grid, const OrbitalsOnGrid& basis, int size) {
  MatrixXd pairs = MatrixXd::Zero(Eigen::Index{size} * size, Eigen::Index{size} * size);
  for (int channel = 0; channel < 5; ++channel) {
    allow_interruption();
    std::vector<int> places, columns;  // of each ordered pair that has a share
    MatrixXd densities(grid.x.size(), size * (size + 1) / 2);
    int count = 0;
    for (int b = 0; b < size; ++b) {
      for (int a = 0; a <= b; ++a) {
        const double share = angular_share(basis.axes[a], basis.axes[b], channel);
        if (share == 0) continue;
        places.push_back(a + size * b);
        if (a != b) places.push_back(b + size * a);
        columns.resize(places.size(), count);
        densities.col(count++) = share * basis.values.col(a).cwiseProduct(basis.values.col(b));
      }
    }
    const MatrixXd own = grid.repulsion_between(densities.leftCols(count), (channel + 1) / 2);
    pairs(places, places) += own(columns, columns);
  }
  return pairs;
}

}  // namespace

Configurations nuclear_configurations(const System& system, const NuclearGrid& grid,
                                      const OrbitalsOnGrid& basis, const MeanField& field) {
  const std::vector<Orbital>& orbitals = field.orbitals;
  int size = std::min<int>(38, orbitals.size());
  while (size < std::ssize(orbitals) && orbitals[size].twin < size) ++size;

  const MatrixXd values = basis.values.leftCols(size);
  const MatrixXd pulled = grid.attraction.cwiseProduct(grid.weights).asDiagonal() * values;
  MatrixXd one_body = basis.kinetic.topLeftCorner(size, size) + values.transpose() * pulled;
  MatrixXd expansions = MatrixXd::Zero(basis_size(field, {}), size);
  Eigen::VectorXd levels(size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) one_body(a, b) *= basis.axes[a] == basis.axes[b] ? 1 : 0;
    for (const auto& [index, value] : orbitals[a].expansion) expansions(index, a) = value;
    levels[a] = orbitals[a].energy;
  }
  const bool repels = system.interaction != "none" && system.particles > 1;
  const OrbitalHamiltonian h{complex_of(one_body, {}),
                             complex_of(repels ? nuclear_pairs(grid, basis, size) : MatrixXd(), {}),
                             levels, Eigen::VectorXd::Zero(size)};
  // Excited levels lie about so far apart.
  constexpr double kSpacing = 0.1;
  return ConfigurationSums(system, h, complex_of(expansions, {}), kSpacing).configurations;
}

}  // namespace driftwalk
