// The orbitals of an atom or a diatomic molecule, in a self-consistent field with Slater's local
// exchange (Phys. Rev. 81, 385).

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "orbitals/configurations/nuclear_configurations.hpp"
#include "orbitals/mean_field/eigenstates.hpp"
#include "orbitals/mean_field/fragments.hpp"
#include "orbitals/mean_field/nuclear_basis.hpp"
#include "orbitals/mean_field/occupation.hpp"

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
      next.array() -= 1.5 * kSlaterExchange * (3 / std::numbers::pi * density.array()).pow(1.0 / 3);
    }
    // The steps shrink, so that charge that sloshes between far nuclei comes to rest.
    field += (next - field) * 2 / (round + 4);
    states = states_in_field(blocks, (grid.attraction + field).cwiseProduct(grid.weights));
  }
  return states;
}

double sign_of(const FieldState& state, const SymmetryBlock& block) {
  constexpr int kProbe = 605;  // a point of the grid that is close to the first nucleus
  return std::copysign(1, block.values.row(kProbe).dot(state.vector));
}

OrbitalsOnGrid on_grid(const std::vector<FieldState>& states,
                       const std::vector<SymmetryBlock>& blocks) {
  const auto size = std::ssize(states);
  OrbitalsOnGrid basis{MatrixXd(blocks[0].values.rows(), size),
                       MatrixXd::Zero(size, size),
                       {},
                       VectorXd::Zero(size)};
  for (int m = 0; m < size; ++m) {
    const SymmetryBlock& block = blocks[states[m].symmetry];
    const VectorXd own = sign_of(states[m], block) * states[m].vector, pushed = block.kinetic * own;
    basis.values.col(m) = block.values * own;
    basis.axes.push_back(states[m].axis);
    if (block.name.ends_with("_g") || block.name.ends_with("_u"))
      basis.mirror[m] = block.name.ends_with("_g") == block.goes_as_y ? -1 : 1;
    for (int k = 0; k < size; ++k) {
      if (states[k].symmetry == states[m].symmetry && states[k].axis == states[m].axis)
        basis.kinetic(k, m) = sign_of(states[k], block) * states[k].vector.dot(pushed);
    }
  }
  return basis;
}

/// Between them, an electron passes from the one's share to the other's within about a bohr.
std::vector<WellSite> nuclear_wells(const std::vector<Nucleus>& nuclei) {
  const double distance = nuclei.back().place[0] - nuclei.front().place[0];
  const double width = std::sqrt(std::max(distance, 2.0) / 2);
  std::vector<WellSite> wells;
  wells.reserve(nuclei.size());
  for (const Nucleus& nucleus : nuclei)
    wells.push_back(well_at(nucleus.place, {width, width, width}, 3));
  return wells;
}

std::vector<Orbital> nuclear_orbitals(const std::vector<FieldState>& states,
                                      const std::vector<SymmetryBlock>& blocks, int cores) {
  std::vector<Orbital> orbitals;
  for (const FieldState& state : states) {
    const SymmetryBlock& block = blocks[state.symmetry];
    const bool is_p = block.name == "p";
    Expansion expansion = expansion_of(block.expansions * state.vector * sign_of(state, block));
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

/// An anion reaches farther than a neutral atom, and an electron in a higher shell farther still.
double softness_of(const System& system, int total_charge) {
  const bool is_raised =
      system.excited > 0 || (system.recipe > 1 && system.is_atom() &&
                             std::abs(system.spin) > hund_spin(system.particles));
  return is_raised ? 0.3 : system.particles > total_charge ? 0.45 : 1;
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
  field.wells = nuclear_wells(nuclei);
  validate_occupation(system, field.wells);
  const NuclearGrid grid(nuclei);
  field.shells = slater_shells(nuclei, softness_of(system, total_charge));
  const std::vector<SymmetryBlock> blocks = symmetry_blocks(nuclei, field.shells, grid);
  const std::vector<FieldState> states = self_consistent_states(system, total_charge, grid, blocks);
  field.orbitals = nuclear_orbitals(states, blocks, cores);
  while (field.orbitals[field.pairing_orbitals].twin < field.pairing_orbitals)
    ++field.pairing_orbitals;
  field.open_shell = ends_within_level(system, field.orbitals, 1e-9);
  std::vector<VectorXd> densities;
  if (has_configurations(system)) {
    field.configurations = nuclear_configurations(system, grid, on_grid(states, blocks), field);
    field.sharing.needs_hops = may_part(system, field);
    field.open_shell = false;
  } else if (may_part(system, field)) {
    densities = part_into_fragments(system, nuclei, grid, on_grid(states, blocks), field);
  }
  for (const int spin : {0, 1}) {
    const int count = spin == 0 ? system.up() : system.down();
    field.places[spin] = nuclear_places(grid, densities.empty() || count == 0
                                                  ? spin_density(blocks, states, std::max(count, 1))
                                                  : densities[spin]);
  }
  field.cloud =
      nuclear_cloud(grid, spin_density(blocks, states, orbital_count(system)), nuclei.size() == 1);
  return field;
}

}  // namespace driftwalk
