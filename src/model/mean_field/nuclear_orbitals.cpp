// The orbitals of an atom or a diatomic molecule, in a self-consistent field with Slater's local
// exchange (Phys. Rev. 81, 385).

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/mean_field/eigenstates.hpp"
#include "model/mean_field/nuclear_basis.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// An eigenstate's `symmetry` is its block, and `rank` its place there.
struct FieldState : Eigenstate {
  int rank;
  int axis;  // 0, or 1 and 2 for the twins that go as y and z
};

/// By energy. Ties go to the earlier block, so that 2s fills before 2p, and x before y.
std::vector<FieldState> states_in_field(const std::vector<SymmetryBlock>& blocks,
                                        const VectorXd& weighted_potential) {
  std::vector<FieldState> states;
  for (int b = 0; b < std::ssize(blocks); ++b) {
    const SymmetryBlock& block = blocks[b];
    const MatrixXd weighted = weighted_potential.asDiagonal() * block.values;
    const MatrixXd matrix = block.kinetic + block.values.transpose() * weighted;
    int rank = 0;
    for (Eigenstate& state : eigenstates(matrix, std::vector<int>(matrix.rows()))) {
      state.symmetry = b;
      state.energy += 1e-4 * b * std::max(std::abs(state.energy), 0.1);
      for (const int axis : block.goes_as_y ? std::vector{1, 2} : std::vector{0})
        states.push_back({state, rank, axis});
      ++rank;
    }
  }
  std::ranges::stable_sort(states, {}, &FieldState::energy);
  return states;
}

/// Of so many electrons of one spin. A little warmth shares them among levels that cross or
/// coincide, which keeps the field symmetric and lets it settle.
VectorXd spin_density(const std::vector<SymmetryBlock>& blocks,
                      const std::vector<FieldState>& states, double electrons) {
  constexpr double kWarmth = 0.01;
  double low = states.front().energy - 1, high = states.back().energy;
  const auto share = [&](const FieldState& state) {
    return 0.5 + 0.5 * std::tanh(((low + high) / 2 - state.energy) / (2 * kWarmth));
  };
  for (int k = 0; k < 70; ++k) {
    double sum = 0;
    for (const FieldState& state : states) sum += share(state);
    (sum > electrons ? high : low) = (low + high) / 2;
  }
  VectorXd density = VectorXd::Zero(blocks[0].values.rows());
  for (const FieldState& state : states) {
    if (share(state) > 1e-12)
      density += share(state) * (blocks[state.symmetry].values * state.vector).cwiseAbs2();
  }
  return density;
}

/// The electrons' field. An anion takes that of the neutral system, which binds all its orbitals.
std::vector<FieldState> self_consistent_states(const System& system, int total_charge,
                                               const NuclearGrid& grid,
                                               const std::vector<SymmetryBlock>& blocks) {
  constexpr int kRounds = 40;
  constexpr double kExchange = 0.74;  // Slater's α, near its best for light atoms
  std::vector<FieldState> states =
      states_in_field(blocks, grid.attraction.cwiseProduct(grid.weights));
  if (system.interaction == "none" || system.particles == 1) return states;
  const double neutral = std::min(1.0, 1.0 * total_charge / system.particles);
  VectorXd field = VectorXd::Zero(grid.x.size());
  for (int round = 0; round < kRounds; ++round) {
    const VectorXd density = neutral * (spin_density(blocks, states, system.up()) +
                                        spin_density(blocks, states, system.down()));
    VectorXd next = grid.repulsion_of(density);
    if (orbital_count(system) == 1) {
      next /= 2;  // which is exact
    } else {
      next.array() -= 1.5 * kExchange * (3 / std::numbers::pi * density.array()).pow(1.0 / 3);
    }
    // The steps shrink, so that charge that sloshes between far nuclei comes to rest.
    field += (next - field) * 2 / (round + 4);
    states = states_in_field(blocks, (grid.attraction + field).cwiseProduct(grid.weights));
  }
  return states;
}

std::vector<Orbital> nuclear_orbitals(const std::vector<FieldState>& states,
                                      const std::vector<SymmetryBlock>& blocks, int cores) {
  constexpr int kProbe = 605;  // a point of the grid that is close to the first nucleus
  std::vector<Orbital> orbitals;
  for (const FieldState& state : states) {
    const SymmetryBlock& block = blocks[state.symmetry];
    const bool is_p = block.name == "p";
    Expansion expansion =
        expansion_of(block.expansions * state.vector *
                     std::copysign(1, block.values.row(kProbe).dot(state.vector)));
    for (Amplitude& amplitude : expansion) amplitude.index += state.axis == 2 ? 1 : 0;
    const auto twin = std::ranges::find_if(states, [&](const FieldState& other) {
      return blocks[other.symmetry].name == block.name && other.rank == state.rank;
    });
    std::string label = fmt::format("{}{}", state.rank + (is_p ? 2 : 1), block.name);
    if (is_p || state.axis > 0) label += fmt::format("{}{}", is_p ? "" : "_", "xyz"[state.axis]);
    orbitals.push_back({label, twin->energy, 3 * state.symmetry + state.axis,
                        static_cast<int>(twin - states.begin()), std::ssize(orbitals) < cores,
                        expansion});
  }
  return orbitals;
}

std::vector<Place> nuclear_places(const NuclearGrid& grid, const VectorXd& density) {
  const VectorXd shares = density.cwiseProduct(grid.weights);
  std::vector<Place> places;
  for (const auto k : even_draws({shares.data(), static_cast<std::size_t>(shares.size())}, 1024)) {
    const double angle = 2 * std::numbers::pi * std::numbers::phi * places.size();
    places.push_back(
        {grid.x[k], grid.across[k] * std::cos(angle), grid.across[k] * std::sin(angle)});
  }
  return places;
}

Cloud nuclear_cloud(const NuclearGrid& grid, const VectorXd& density, bool is_atom) {
  const VectorXd shares = density.cwiseProduct(grid.weights) / density.dot(grid.weights);
  const double along = std::sqrt(shares.dot(grid.x.cwiseAbs2()));
  const double across = is_atom ? along : std::sqrt(shares.dot(grid.across.cwiseAbs2()) / 2);
  return {.widths = {along, across, across}, .filled = {across, across, across}};
}

}  // namespace

MeanField solve_nuclei(const System& system, const std::vector<Nucleus>& nuclei) {
  MeanField field;
  int total_charge = 0, cores = 0;
  for (const Nucleus& nucleus : nuclei) {
    total_charge += nucleus.charge;
    cores += nucleus.charge > 2 ? 1 : 0;
    field.pairing_orbitals += nucleus.charge > 2 ? kAtomOrbitals : 1;
  }
  const NuclearGrid grid(nuclei);
  field.shells = slater_shells(nuclei, system.particles > total_charge);
  const std::vector<SymmetryBlock> blocks = symmetry_blocks(nuclei, field.shells, grid);
  const std::vector<FieldState> states = self_consistent_states(system, total_charge, grid, blocks);
  field.orbitals = nuclear_orbitals(states, blocks, cores);
  while (field.orbitals[field.pairing_orbitals].twin < field.pairing_orbitals)
    ++field.pairing_orbitals;
  field.open_shell = ends_within_level(system, field.orbitals, 1e-9);
  for (const int spin : {0, 1}) {
    const int count = std::max(spin == 0 ? system.up() : system.down(), 1);
    field.places[spin] = nuclear_places(grid, spin_density(blocks, states, count));
  }
  field.cloud =
      nuclear_cloud(grid, spin_density(blocks, states, orbital_count(system)), nuclei.size() == 1);
  return field;
}

}  // namespace driftwalk
