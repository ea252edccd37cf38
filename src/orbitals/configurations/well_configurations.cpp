// The configurations of a trap or a well: the states of one particle, their swelling in a mean
// field, and then the states of all particles.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "orbitals/configurations/configuration_sums.hpp"
#include "orbitals/configurations/hermitian.hpp"
#include "orbitals/configurations/pair_grid.hpp"
#include "orbitals/configurations/pair_states.hpp"
#include "orbitals/configurations/solved_pair.hpp"
#include "orbitals/mean_field/surveyed.hpp"
#include "orbitals/mean_field/well_density.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A field adds B/2 to a frequency 1/width², in quadrature.
double narrowed(double width, double field) {
  return 1 / std::sqrt(std::hypot(1 / (width * width), field / 2));
}

/// That with the least mean of A² over the wells. It moves with them, so no result depends on the
/// origin; and in it the lowest state of an elliptic dot is real.
Gauge gauge_for(const Terrain& terrain, double field) {
  Gauge gauge;
  std::array<double, 2> squares{};
  for (int d = 0; d < 2; ++d) {
    const auto [low, high] = terrain.floor[d];
    gauge.centre[d] = (low + high) / 2;
    squares[d] = std::pow(high - low, 2) / 2 + std::pow(terrain.wells[0].widths[d], 2);
  }
  gauge.along_y = field * squares[1] / (squares[0] + squares[1]);
  gauge.along_x = field - gauge.along_y;
  return gauge;
}

/// In 2D and 3D they fill the shells of a round trap.
int states_wanted(const System& system, int vital, bool repels) {
  // In a field most of them are in the lowest Landau level, and a pair can afford more.
  const int usual = system.dim == 1 ? 36 : system.particles == 2 && has_gauge(system) ? 91 : 55;
  const int least = repels ? std::max(vital + 20, usual) : vital + 4;
  int count = 1;
  for (int shell = 1; count < least; ++shell)
    count += system.dim == 1 ? 1 : system.dim == 2 ? shell + 1 : (shell + 1) * (shell + 2) / 2;
  return count;
}

OneBodyStates states_in_gauge(const System& system, const PotentialAt& potential, Terrain terrain,
                              const Gauge& gauge, int vital, bool repels) {
  const double field = gauge.along_x + gauge.along_y;
  for (Minimum& well : terrain.wells) {
    for (int d = 0; d < system.dim; ++d) well.widths[d] = narrowed(well.widths[d], field);
  }
  terrain.spacing = std::hypot(terrain.spacing, field / 2);
  if (terrain.escape) *terrain.escape += std::abs(field) / 2;
  const PotentialAt stiffened = [&](std::span<const Place> places, std::span<double> values) {
    potential(places, values);
    for (std::size_t k = 0; k < places.size(); ++k)
      values[k] += std::pow(norm_of(gauge.at(places[k])), 2) / 2;
  };
  // The orbitals of an angular momentum may lie far up.
  const int count = states_wanted(system, vital, repels || system.angular_momentum);
  return one_body_states({stiffened, terrain, system.dim, vital, count, repels, true, gauge});
}

/// Makes the orbitals of a round trap those of the angular momentum. The levels are those in a
/// frame that turns with the state, so that its orbitals come first.
void sort_by_momentum(const System& system, const ProductBasis& basis, MatrixXcd& orbitals,
                      OrbitalHamiltonian& h) {
  const MatrixXd turning = basis.turning({{}, 1, 1});
  const MatrixXcd minus_l = in_basis(complex_of(0 * turning, turning), orbitals);
  const int l = system.angular_momentum.value_or(0);
  const double rate =
      system.frequency(0) * (0.0137 + 0.8 * l / (std::abs(l) + 2.0 * system.particles));
  const HermitianModes modes = lowest_modes(h.one_body + rate * minus_l, h.size());
  orbitals = product_of(orbitals, modes.vectors);
  h.momenta = (-in_basis(minus_l, modes.vectors).diagonal().real()).array().round();
  h.one_body = conserving(in_basis(h.one_body, modes.vectors), h.momenta);
  h.levels = modes.values;
}

/// The lowest orbitals in the field of the other particles. Warmth shares them among near levels,
/// which keeps the symmetry and lets the field settle.
HermitianModes swollen_orbitals(const System& system, const OrbitalHamiltonian& h,
                                const PairGrid& grid, double spacing) {
  constexpr int kRounds = 24;
  const MatrixXcd bare = complex_of(h.levels.asDiagonal(), {});
  MatrixXcd field = 0 * bare;
  HermitianModes modes = lowest_modes(bare, h.size());
  for (int round = 0; round < kRounds; ++round) {
    Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(h.size());
    for (const int count : {system.up(), system.down()}) {
      double low = modes.values[0] - 9 * spacing, high = modes.values[h.size() - 1];
      Eigen::ArrayXd shares;
      for (int k = 0; k < 50; ++k) {
        const double middle = (low + high) / 2;
        shares = 0.5 + 0.5 * ((middle - modes.values.array()) / (0.6 * spacing)).tanh();
        (shares.sum() > count ? high : low) = middle;
      }
      counts += shares * (system.particles - 1.0) / system.particles;
    }
    const MatrixXcd filled = modes.vectors * counts.sqrt().matrix().asDiagonal();
    field += (conserving(grid.field_of(filled), h.momenta) - field) * (2.0 / (round + 4));
    modes = lowest_modes(bare + field, h.size());
  }
  return modes;
}

/// Lets the orbitals swell, keeps the lowest, and gives them their interaction.
void add_interaction(const System& system, const PairGrid& grid, double spacing,
                     MatrixXcd& orbitals, OrbitalHamiltonian& h) {
  const HermitianModes modes = swollen_orbitals(system, h, grid, spacing);
  // A set of degenerate orbitals stays whole.
  int count = std::min(h.size(), std::max(has_gauge(system) ? 32 : 36, orbital_count(system) + 12));
  while (count < std::min(h.size(), 42) &&
         modes.values[count] - modes.values[count - 1] < 2e-3 * spacing)
    ++count;
  MatrixXcd turn = modes.vectors.leftCols(count);
  orbitals = product_of(orbitals, turn);
  h = h.among(turn);
  h.levels = modes.values.head(count);
  h.pairs = grid.pairs_of(turn);
}

/// The cloud, the wells' populations and the places to start at.
void spread_particles(const System& system, const ProductBasis& basis, const MatrixXd& filled,
                      MeanField& field) {
  const Cloud before = field.cloud;
  field.cloud = cloud_in(basis, filled);
  field.cloud.frequencies = before.frequencies;
  field.cloud.mirrored = before.mirrored;
  const auto wells = std::ssize(field.wells);
  VectorXd populations = VectorXd::Constant(wells, system.particles);
  for (int a = 0; a < wells && wells > 1; ++a) {
    const MatrixXd share = basis.matrix_of(basis.on_grid([&](std::span<const Place> places) {
      std::vector<double> values;
      for (const Place& x : places) values.push_back(well_of(field.wells, x, basis.dim) == a);
      return values;
    }));
    populations[a] = filled.cwiseProduct(MatrixXd(share * filled)).sum();
  }
  field.sharing = {{populations.begin(), populations.end()}, 0, {}, wells > 1};
  field.places[0] = field.places[1] = places_in(basis, filled, field.wells, populations);
}

void stiffen_scales(int dim, double strength, MeanField& field) {
  const auto stiffer = [&](double frequency) { return std::hypot(frequency, strength / 2); };
  field.scales = {stiffer(field.scales.energy), 1 / stiffer(1 / field.scales.relaxation_time),
                  1 / stiffer(1 / field.scales.shortest_time)};
  for (int d = 0; d < dim; ++d) field.cloud.frequencies[d] = stiffer(field.cloud.frequencies[d]);
  for (WellSite& well : field.wells) {
    for (int d = 0; d < dim; ++d) well.widths[d] = narrowed(well.widths[d], strength);
    well = well_at(well.place, well.widths, dim);
  }
  if (field.escape) *field.escape += std::abs(strength) / 2;
}

}  // namespace

void configure_wells(const System& system, const PairForce& force, const PotentialAt& potential,
                     const Surveyed& survey, MeanField& field) {
  const bool repels = force.acts && system.particles > 1;
  const Gauge gauge = has_gauge(system) ? gauge_for(survey.terrain, system.field) : Gauge();
  const int vital =
      (repels ? system.particles + 2 : orbital_count(system)) + system.excited.value_or(0);
  const OneBodyStates states =
      states_in_gauge(system, potential, survey.terrain, gauge, vital, repels);
  const ProductBasis& basis = states.basis;
  const double spacing = states.spacing();

  MatrixXcd orbitals = complex_of(states.vectors, states.imaginary);
  const VectorXd probe = sign_probe(states);
  for (auto orbital : orbitals.colwise()) orbital *= std::copysign(1, orbital.real().dot(probe));
  OrbitalHamiltonian h{complex_of(states.energies.asDiagonal(), {}),
                       {},
                       states.energies,
                       VectorXd::Zero(orbitals.cols())};
  if (system.angular_momentum) sort_by_momentum(system, basis, orbitals, h);
  const MatrixXcd bare_orbitals = orbitals;
  const OrbitalHamiltonian bare = h;
  std::optional<PairGrid> grid;
  if (repels)
    add_interaction(system, grid.emplace(basis, orbitals, vital, force), spacing, orbitals, h);
  const ConfigurationSums sums(system, h, orbitals, spacing);

  field.axes.clear();
  for (int d = 0; d < system.dim; ++d)
    field.axes.push_back(basis.axes[d].functions(basis.functions[d]));
  field.products = basis.products;
  field.orbitals.clear();
  field.amplitudes.clear();
  field.open_shell = false;
  field.configurations = sums.configurations;
  if (gauge.acts()) stiffen_scales(system.dim, system.field, field);
  if (grid && is_solved_pair(system, force, field)) {
    field.configurations =
        solve_pair(system, PairProblem(system, bare, *grid, pair_beta(system, field)),
                   bare_orbitals, bare.momenta, sums.configurations, spacing);
  }
  field.configurations.gauge = gauge;
  spread_particles(system, basis, sums.filled, field);
  if (!states.are_resolved() && survey.states.are_resolved()) {
    field.cautions.push_back(fmt::format(
        "the {} is not resolved: the orbitals miss about {:.1g} for each particle, so the energy "
        "may be too high; {}",
        gauge.acts() ? "field" : "excited state", states.error,
        gauge.acts() ? "lower --field, or bring the wells nearer together" : "lower --excited"));
  }
}

}  // namespace driftwalk
