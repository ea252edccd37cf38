#include "orbitals/configurations/pair_states.hpp"

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "orbitals/configurations/configuration_sums.hpp"
#include "orbitals/configurations/hermitian.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;

/// The C of each level, among the `orbitals`.
std::vector<MatrixXcd> amplitudes_of(const Configurations& sums, const MatrixXcd& orbitals) {
  MatrixXcd own = MatrixXcd::Zero(orbitals.rows(), std::ssize(sums.orbitals));
  for (int k = 0; k < own.cols(); ++k) {
    for (const auto& [index, value] : sums.orbitals[k][0]) own(index, k).real(value);
    for (const auto& [index, value] : sums.orbitals[k][1]) own(index, k).imag(value);
  }
  const MatrixXcd turn = product_of(orbitals.adjoint(), own);
  std::vector<MatrixXcd> all;
  for (const Configurations::Level& level : sums.levels) {
    MatrixXcd amplitudes = MatrixXcd::Zero(own.cols(), own.cols());
    for (std::size_t k = 0; k < sums.terms.size(); ++k) {
      for (const auto& [product, value] : sums.terms[k]) {
        std::vector<int> filled = sums.determinants[0][sums.products[product][0]];
        for (const int orbital : sums.determinants[1][sums.products[product][1]])
          filled.push_back(orbital);
        amplitudes(filled[0], filled[1]) += value * level.weights[k];
      }
    }
    all.push_back(product_of(product_of(turn, amplitudes), turn.transpose()));
  }
  return all;
}

/// Of the states together, as far as they count.
MatrixXcd natural_orbitals_of(const std::vector<PairProblem::State>& states,
                              const Eigen::VectorXd& momenta) {
  constexpr double kLeastOccupation = 3e-8;
  constexpr int kMostOrbitals = 40;
  MatrixXcd density = MatrixXcd::Zero(momenta.size(), momenta.size());
  for (const auto& [energy, amplitudes] : states)
    density += product_of(amplitudes, amplitudes.adjoint()) / amplitudes.squaredNorm();
  const HermitianModes modes = lowest_modes(-conserving(density, momenta), momenta.size());
  auto count =
      std::min<Eigen::Index>((-modes.values.array() > kLeastOccupation).count(), kMostOrbitals);
  while (count < momenta.size() && modes.values[count] < 0.98 * modes.values[count - 1]) ++count;
  return modes.vectors.leftCols(count);
}

}  // namespace

Configurations solve_pair(const System& system, const PairProblem& problem,
                          const MatrixXcd& orbitals, const Eigen::VectorXd& momenta,
                          const Configurations& rough, double spacing) {
  const int count = system.excited.value_or(0) + 1;
  std::vector<PairProblem::State> states =
      problem.solve(amplitudes_of(rough, orbitals), static_cast<int>(rough.levels.size()), spacing);
  if (std::ssize(states) < count) {
    throw InputError(
        "the states of this pair are too fine for the grid that they are worked out on; bring the "
        "wells nearer together, or lower --field or --excited");
  }
  states.resize(count);
  const MatrixXcd turn = natural_orbitals_of(states, momenta);
  Configurations sums;
  for (auto& [energy, amplitudes] : states) {
    amplitudes = product_of(product_of(turn.adjoint(), amplitudes), turn.conjugate()).normalized();
    sums.levels.push_back({energy, {}});
  }
  const MatrixXcd natural = product_of(orbitals, turn);
  for (const auto& orbital : natural.colwise()) sums.orbitals.push_back(parts_of(orbital));

  const bool is_triplet = system.is_fermionic() && system.spin != 0;
  const int full = is_triplet && system.spin < 0 ? 1 : 0;
  for (int a = 0; a < turn.cols() && !is_triplet; ++a) {
    for (auto& determinants : sums.determinants) determinants.push_back({a});
  }
  if (is_triplet) sums.determinants[1 - full].emplace_back();
  const auto add = [&](std::array<int, 2> product, double value) {
    sums.terms.back().push_back({static_cast<int>(sums.products.size()), value});
    sums.products.push_back(product);
  };
  for (int b = 0; b < turn.cols(); ++b) {
    for (int a = 0; a <= b; ++a) {
      const auto counts = [&](const PairProblem::State& state) {
        return std::abs(state.amplitudes(a, b)) > 2e-5;
      };
      if (std::ranges::none_of(states, counts)) continue;
      for (int level = 0; level < count; ++level)
        sums.levels[level].weights.push_back(states[level].amplitudes(a, b));
      sums.terms.emplace_back();
      if (is_triplet) {
        std::array<int, 2> product{};
        product[full] = static_cast<int>(sums.determinants[full].size());
        sums.determinants[full].push_back({a, b});
        add(product, 1);
      } else {
        add({a, b}, 1);
        if (a != b) add({b, a}, 1);
      }
    }
  }
  return sums;
}

}  // namespace driftwalk
