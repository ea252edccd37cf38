#include "orbitals/configurations/selection.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <set>
#include <unordered_map>

#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;

constexpr int kFirstFunctions = 200, kMostFunctions = 300;
constexpr std::size_t kMostDeterminants = 2000;
constexpr double kMostOfOne = 130;       // determinants of a configuration
constexpr double kMostNeighbours = 1e6;  // that a round of selection visits

struct BitsHash {
  std::size_t operator()(const DeterminantBits& bits) const {
    return (bits[0] * 0x9e3779b97f4a7c15U + bits[1]) * 0xbf58476d1ce4e5b9U >> 16;
  }
};

double sum_over(const Configuration& configuration, const Eigen::VectorXd& values) {
  double sum = 0;
  for (const int a : orbitals_in(configuration.single)) sum += values[a];
  for (const int a : orbitals_in(configuration.paired)) sum += 2 * values[a];
  return sum;
}

/// Those of the sector with the lowest sums of levels, from the lowest up.
std::vector<Configuration> lowest_configurations(const OrbitalHamiltonian& h,
                                                 const Sector& sector) {
  constexpr int kMostTried = 20'000;
  std::vector<int> order(h.size());
  for (int a = 0; a < h.size(); ++a) order[a] = a;
  const auto level = [&](int a) { return h.levels[a] + 1e-5 * sector.spacing * std::sqrt(a + 1); };
  std::ranges::sort(order, {}, level);
  const auto unranked = [&](const DeterminantBits& ranks, double& energy) {
    DeterminantBits bits{};
    for (int s = 0; s < 2; ++s) {
      for (const int rank : orbitals_in(ranks[s])) {
        bits[s] |= OrbitalBits{1} << order[rank];
        energy += level(order[rank]);
      }
    }
    return Configuration::of(bits);
  };
  const int up = (sector.particles + sector.spin) / 2;
  const DeterminantBits first{(OrbitalBits{1} << up) - 1,
                              (OrbitalBits{1} << (sector.particles - up)) - 1};
  std::multimap<double, DeterminantBits> open{{0, first}};
  std::set<Configuration> seen{Configuration::of(first)};
  std::vector<Configuration> found;
  for (int k = 0; k < kMostTried && !open.empty() && std::ssize(found) < kFirstFunctions; ++k) {
    const DeterminantBits ranks = open.extract(open.begin()).mapped();
    double energy = 0;
    const Configuration own = unranked(ranks, energy);
    if (sum_over(own, h.momenta) == sector.momentum) found.push_back(own);
    // Any particle may rise by one rank, whichever spin it has in another determinant.
    const Configuration ranked = Configuration::of(ranks);
    for (const int rank : orbitals_in(ranked.single | ranked.paired)) {
      const OrbitalBits here = OrbitalBits{1} << rank, next = here << 1;
      if (rank + 1 == h.size() || (ranked.paired & next) != 0) continue;
      const Configuration raised{ranked.single ^ here ^ next,
                                 (ranked.paired & ~here) | (ranked.single & next)};
      if (std::popcount(raised.single) < std::abs(sector.spin) || !seen.insert(raised).second)
        continue;
      DeterminantBits bits{raised.paired, raised.paired};
      for (const int a : orbitals_in(raised.single))
        bits[std::popcount(bits[0]) == up] |= OrbitalBits{1} << a;
      unranked(bits, energy = 0);
      open.emplace(energy, bits);
    }
  }
  return found;
}

}  // namespace

double tie_breaker(const Configuration& configuration) {
  return 1 +
         1e-3 *
             static_cast<double>(BitsHash()({configuration.single, configuration.paired}) % 1009) /
             1009;
}

Selection::Selection(const OrbitalHamiltonian& hamiltonian, const Sector& sector) {
  constexpr int kRounds = 3;
  std::vector<Scored> first;
  for (const Configuration& each : lowest_configurations(hamiltonian, sector))
    first.push_back({std::pow(0.99, first.size()), each});
  if (first.empty()) return;
  solve(hamiltonian, sector, first, kFirstFunctions);
  for (int round = 0; round < kRounds && hamiltonian.pairs.size() > 0; ++round) {
    const std::vector<Configuration> before = configurations;
    solve(hamiltonian, sector, scores(hamiltonian, sector), kMostFunctions);
    if (configurations == before) return;
  }
}

void Selection::solve(const OrbitalHamiltonian& hamiltonian, const Sector& sector,
                      std::vector<Scored> all, int most_functions) {
  for (Scored& each : all) each.score *= tie_breaker(each.configuration);
  std::ranges::stable_sort(all, std::greater(), &Scored::score);
  std::map<Configuration, SpinFunctions> chosen;
  std::size_t rows = 0;
  Eigen::Index columns = 0;
  for (const auto& [score, configuration] : all) {
    if (columns >= most_functions || rows >= kMostDeterminants) break;
    if (SpinFunctions::cost(configuration, sector.spin) > kMostOfOne) continue;
    const SpinFunctions& own =
        chosen.try_emplace(configuration, configuration, sector.spin).first->second;
    rows += own.determinants.size();
    columns += own.coefficients.cols();
  }
  configurations.clear();
  functions.clear();
  determinants_.clear();
  std::vector<std::array<Eigen::Index, 2>> starts{{0, 0}};  // of the determinants and functions
  for (const auto& [configuration, own] : chosen) {
    configurations.push_back(configuration);
    functions.push_back(own);
    determinants_.insert(determinants_.end(), own.determinants.begin(), own.determinants.end());
    starts.push_back({std::ssize(determinants_), starts.back()[1] + own.coefficients.cols()});
  }
  const auto spread = [&](std::size_t k) { return complex_of(functions[k].coefficients, {}); };

  MatrixXcd matrix = MatrixXcd::Zero(columns, columns);
  for (std::size_t k = 0; k < functions.size(); ++k) {
    for (std::size_t l = 0; l <= k; ++l) {
      if (std::popcount(configurations[k].single ^ configurations[l].single) > 4) continue;
      MatrixXcd block(functions[k].determinants.size(), functions[l].determinants.size());
      for (int e = 0; e < block.size(); ++e) {
        block(e) = hamiltonian.element(functions[k].determinants[e % block.rows()],
                                       functions[l].determinants[e / block.rows()]);
      }
      block = product_of(spread(k).transpose(), product_of(block, spread(l)));
      matrix.block(starts[l][1], starts[k][1], block.cols(), block.rows()) = block.adjoint();
      matrix.block(starts[k][1], starts[l][1], block.rows(), block.cols()) = block;
    }
  }
  // A faint slope orders degenerate states alike on every machine.
  for (int k = 0; k < columns; ++k) matrix(k, k) += 1e-8 * sector.spacing * std::sqrt(k + 1);
  modes = lowest_modes(matrix, sector.states);
  amplitudes_.resize(std::ssize(determinants_), modes.vectors.cols());
  for (std::size_t k = 0; k < functions.size(); ++k) {
    const MatrixXcd own = spread(k);
    amplitudes_.middleRows(starts[k][0], own.rows()) =
        product_of(own, modes.vectors.middleRows(starts[k][1], own.cols()));
  }
}

/// A configuration's share of the states; for one outside, by perturbation theory.
std::vector<Selection::Scored> Selection::scores(const OrbitalHamiltonian& hamiltonian,
                                                 const Sector& sector) const {
  const Eigen::VectorXd shares = amplitudes_.rowwise().squaredNorm();
  const Eigen::Index states = amplitudes_.cols();
  std::map<Configuration, double> sums;
  for (int k = 0; k < shares.size(); ++k) sums[Configuration::of(determinants_[k])] += shares[k];
  std::vector<int> sources(determinants_.size());
  for (int k = 0; k < shares.size(); ++k) sources[k] = k;
  std::ranges::stable_sort(sources, std::greater(), [&](int k) {
    return shares[k] * tie_breaker({determinants_[k][0], determinants_[k][1]});
  });

  std::unordered_map<DeterminantBits, std::size_t, BitsHash> places;
  std::vector<DeterminantBits> outside;
  std::vector<std::complex<double>> pulls;  // [outside][state]
  double visited = 0;
  for (const int k : sources) {
    if (visited > kMostNeighbours) break;
    allow_interruption();
    hamiltonian.visit_neighbours(determinants_[k], [&](const DeterminantBits& other) {
      ++visited;
      const std::complex<double> element = hamiltonian.element(other, determinants_[k]);
      if (std::norm(element) < 1e-12 * sector.spacing * sector.spacing) return;
      const auto [place, is_new] = places.try_emplace(other, pulls.size());
      if (is_new) outside.push_back(other);
      pulls.resize(outside.size() * states);
      for (int s = 0; s < states; ++s) pulls[place->second + s] += element * amplitudes_(k, s);
    });
  }
  for (std::size_t k = 0; k < outside.size(); ++k) {
    const Configuration configuration = Configuration::of(outside[k]);
    if (std::binary_search(configurations.begin(), configurations.end(), configuration)) continue;
    const double energy = hamiltonian.element(outside[k], outside[k]).real();
    double share = 0;
    for (int s = 0; s < states; ++s) {
      const double pull = std::norm(pulls[k * states + s]);
      share += pull / (std::pow(energy - modes.values[s], 2) + 4 * pull + 1e-300);
    }
    if (share > 1e-10) sums[configuration] += share;
  }
  std::vector<Scored> all;
  for (const auto& [configuration, share] : sums) {
    if (share > 1e-10) all.push_back({share, configuration});
  }
  return all;
}

MatrixXcd Selection::density(int orbitals, int states) const {
  MatrixXcd sum = MatrixXcd::Zero(orbitals, orbitals);
  for (int k = 0; k < amplitudes_.rows(); ++k) {
    for (int l = 0; l < amplitudes_.rows(); ++l) {
      const DeterminantBits &to = determinants_[k], &from = determinants_[l];
      if (std::popcount(to[0] ^ from[0]) + std::popcount(to[1] ^ from[1]) > 2) continue;
      const auto weight = amplitudes_.row(k).head(states).dot(amplitudes_.row(l).head(states));
      for (int s = 0; s < 2; ++s) {
        if (k == l) {
          for (const int a : orbitals_in(from[s])) sum(a, a) += weight.real();
        } else if (to[s] != from[s]) {
          const Hop hop(to[s], from[s]);
          sum(hop.from, hop.to) += 1.0 * hop.sign * weight;
        }
      }
    }
  }
  return sum;
}

}  // namespace driftwalk
