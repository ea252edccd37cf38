#include "orbitals/configurations/configuration_sums.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <map>

#include "driftwalk/error.hpp"
#include "orbitals/configurations/selection.hpp"
#include "orbitals/filling.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;

constexpr int kMostRivals = 2;

/// Two bosons have the states of a singlet.
Sector sector_of(const System& system, double spacing) {
  return {system.particles, system.is_fermionic() ? system.spin : system.particles % 2,
          system.angular_momentum.value_or(0), system.excited.value_or(0) + 1 + kMostRivals,
          spacing};
}

/// Those up to the system's own, and those that the orbitals' limits may have put above it. One
/// that is all but degenerate with it changes nothing.
int levels_to_keep(const System& system, const Selection& selection, double spacing, bool repels) {
  const Eigen::VectorXd& energies = selection.modes.values;
  const int own = system.excited.value_or(0);
  if (energies.size() <= own) {
    throw InputError(
        fmt::format("--excited: the orbitals hold only {} states of this spin{}; give lower values",
                    energies.size(), system.angular_momentum ? " and angular momentum" : ""));
  }
  const double doubt = repels ? 0.01 * system.particles * spacing : 0;
  int count = own + 1;
  for (int k = own + 1; k < energies.size(); ++k) {
    if (energies[k] - energies[own] < doubt && energies[k] - energies[k - 1] > 1e-3 * spacing)
      count = k + 1;
  }
  return count;
}

MatrixXcd natural_orbitals_of(const Selection& selection, const OrbitalHamiltonian& hamiltonian,
                              int levels, int count) {
  MatrixXcd emptiness =
      -conserving(selection.density(hamiltonian.size(), levels), hamiltonian.momenta);
  // It parts equal occupations, and orders the empty orbitals by their levels.
  for (int a = 0; a < hamiltonian.size(); ++a) emptiness(a, a) += 1e-7 * std::sqrt(a + 1);
  return lowest_modes(emptiness, count).vectors;
}

/// A search costs about the square of their number, and a sample more with each particle.
int most_terms(const System& system, int levels, bool is_complex) {
  return std::clamp(480 / system.particles, 24, is_complex ? 110 : 150) + 8 * (levels - 1);
}

/// Gives each distinct key the next index.
template <class Key>
int index_in(std::vector<Key>& keys, const Key& key) {
  const auto index = std::ranges::find(keys, key) - keys.begin();
  if (index == std::ssize(keys)) keys.push_back(key);
  return static_cast<int>(index);
}

struct Candidate {
  double weight;
  const SpinFunctions* functions;
  int column;
  int row;  // of the modes; -1 if they lack it
};

/// What lets the orbitals give way to a Jastrow factor: a share of each heavy configuration's
/// weight for those that differ from it in one orbital.
std::map<Configuration, double> relaxations(const std::map<Configuration, double>& weights,
                                            const Eigen::VectorXd& momenta, int spin) {
  constexpr double kShare = 0.02;
  std::map<Configuration, double> shares;
  for (const auto& [own, weight] : weights) {
    for (const int from : orbitals_in(weight > 3e-3 ? own.single | own.paired : 0)) {
      for (int to = 0; to < momenta.size(); ++to) {
        const OrbitalBits left = OrbitalBits{1} << from, taken = OrbitalBits{1} << to;
        if (to == from || (own.paired & taken) != 0 || std::abs(momenta[to] - momenta[from]) > 0.5)
          continue;
        const Configuration other{own.single ^ left ^ taken,
                                  (own.paired & ~left) | (own.single & taken)};
        if (std::popcount(other.single) >= std::abs(spin) && SpinFunctions::cost(other, spin) <= 20)
          shares[other] += kShare * weight * std::pow(0.9, to);
      }
    }
  }
  return shares;
}

/// The spin functions with the most weight. `used` gets the orbitals that they fill.
Configurations heaviest_terms(const Selection& selection, const Sector& sector,
                              const Eigen::VectorXd& momenta, int count, std::vector<int>& used) {
  constexpr std::size_t kMostProducts = 800;
  const int levels = sector.states;
  const MatrixXcd& vectors = selection.modes.vectors;
  std::vector<Candidate> candidates;
  std::map<Configuration, double> weights;
  for (std::size_t k = 0; k < selection.functions.size(); ++k) {
    for (int column = 0; column < selection.functions[k].coefficients.cols(); ++column) {
      const auto row = static_cast<int>(candidates.size());
      const double weight = vectors.row(row).head(levels).squaredNorm();
      weights[selection.configurations[k]] += weight;
      candidates.push_back({weight, &selection.functions[k], column, row});
    }
  }
  std::map<Configuration, double> shares = relaxations(weights, momenta, sector.spin);
  std::deque<SpinFunctions> further;
  for (const auto& [configuration, share] : shares) {
    if (weights.contains(configuration)) continue;
    const SpinFunctions& functions = further.emplace_back(configuration, sector.spin);
    for (int column = 0; column < functions.coefficients.cols(); ++column)
      candidates.push_back({0, &functions, column, -1});
  }
  for (Candidate& each : candidates) {
    const Configuration own = Configuration::of(each.functions->determinants[0]);
    each.weight = (each.weight + shares[own]) * (tie_breaker(own) + 1e-4 * each.column);
  }
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::weight);

  Configurations sums;
  for (int level = 0; level < levels; ++level)
    sums.levels.push_back({selection.modes.values[level], {}});
  for (const auto& [weight, functions, column, row] : candidates) {
    if (weight < 1e-10 || std::ssize(sums.terms) == count || sums.products.size() > kMostProducts)
      break;
    Expansion& term = sums.terms.emplace_back();
    for (int k = 0; k < functions->coefficients.rows(); ++k) {
      if (functions->coefficients(k, column) == 0) continue;
      std::array<int, 2> product{};
      for (int s = 0; s < 2; ++s) {
        std::vector<int> orbitals = orbitals_in(functions->determinants[k][s]);
        for (int& orbital : orbitals) orbital = index_in(used, orbital);
        product[s] = index_in(sums.determinants[s], orbitals);
      }
      term.push_back({index_in(sums.products, product), functions->coefficients(k, column)});
    }
    for (int level = 0; level < levels; ++level)
      sums.levels[level].weights.push_back(row < 0 ? 0 : vectors(row, level));
  }
  return sums;
}

Expansion without_dust(const Eigen::VectorXd& vector) {
  Expansion expansion;
  for (int k = 0; k < vector.size(); ++k) {
    if (std::abs(vector[k]) > 1e-7) expansion.push_back({k, vector[k]});
  }
  return expansion;
}

}  // namespace

std::array<Expansion, 2> parts_of(const Eigen::VectorXcd& orbital) {
  return {without_dust(orbital.real()), without_dust(orbital.imag())};
}

ConfigurationSums::ConfigurationSums(const System& system, const OrbitalHamiltonian& hamiltonian,
                                     const MatrixXcd& orbitals, double spacing) {
  const bool repels = hamiltonian.pairs.size() > 0;
  Sector sector = sector_of(system, spacing);
  Selection selection(hamiltonian, sector);
  sector.states = levels_to_keep(system, selection, spacing, repels);
  MatrixXcd natural = orbitals;
  Eigen::VectorXd momenta;  // without interaction no orbital needs to relax
  if (repels) {
    const MatrixXcd turn = natural_orbitals_of(selection, hamiltonian, sector.states,
                                               std::max(24, orbital_count(system) + 8));
    natural = product_of(orbitals, turn);
    const OrbitalHamiltonian narrowed = hamiltonian.among(turn);
    momenta = narrowed.momenta;
    selection = Selection(narrowed, sector);
    sector.states = levels_to_keep(system, selection, spacing, repels);
  }
  const bool is_complex = has_gauge(system);
  std::vector<int> used;
  configurations = heaviest_terms(selection, sector, momenta,
                                  most_terms(system, sector.states, is_complex), used);

  const MatrixXcd density = selection.density(static_cast<int>(natural.cols()), sector.states);
  filled.resize(natural.rows(), 2 * std::ssize(used));
  for (std::size_t k = 0; k < used.size(); ++k) {
    const Eigen::VectorXcd orbital = natural.col(used[k]);
    configurations.orbitals.push_back(parts_of(orbital));
    const double root = std::sqrt(density(used[k], used[k]).real() / sector.states);
    filled.middleCols(2 * static_cast<Eigen::Index>(k), 2) << root * orbital.real(),
        root * orbital.imag();
  }
}

}  // namespace driftwalk
