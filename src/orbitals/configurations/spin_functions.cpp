#include "orbitals/configurations/spin_functions.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace driftwalk {
namespace {

using Steps = std::vector<int>;  // each +1 or -1

std::vector<Steps> steps_with_sum(int count, int sum) {
  Steps steps(count, -1);
  std::fill_n(steps.begin(), (count + sum) / 2, 1);
  std::vector<Steps> all;
  do {
    all.push_back(steps);
  } while (std::prev_permutation(steps.begin(), steps.end()));
  return all;
}

/// The product of Clebsch-Gordan coefficients, as the total spin takes its `path` and the
/// projection its `spins`. Both count in halves.
double coupling(const Steps& path, const Steps& spins) {
  double product = 1;
  for (int k = 0, s = 0, m = 0; k < std::ssize(path); ++k) {
    s += path[k];
    m += spins[k];
    if (std::abs(m) > s) return 0;
    product *= path[k] > 0 ? std::sqrt((s + spins[k] * m) / (2.0 * s))
                           : -spins[k] * std::sqrt((s + 2 - spins[k] * m) / (2.0 * s + 4));
  }
  return product;
}

/// From the order of the orbitals to that of the spins.
int sorting_sign(const DeterminantBits& bits) {
  int swaps = 0;
  for (const int a : orbitals_in(bits[1])) swaps += std::popcount(bits[0] >> a >> 1);
  return swaps % 2 == 0 ? 1 : -1;
}

}  // namespace

std::vector<int> orbitals_in(OrbitalBits bits) {
  std::vector<int> orbitals;
  for (; bits != 0; bits &= bits - 1) orbitals.push_back(std::countr_zero(bits));
  return orbitals;
}

double SpinFunctions::cost(const Configuration& configuration, int spin) {
  const int count = std::popcount(configuration.single);
  double ways = 1;
  for (int k = 0; k < (count - std::abs(spin)) / 2; ++k) ways = ways * (count - k) / (k + 1);
  return ways;
}

SpinFunctions::SpinFunctions(const Configuration& configuration, int spin) {
  const std::vector<int> singles = orbitals_in(configuration.single);
  const auto count = static_cast<int>(singles.size());
  const std::vector<Steps> projections = steps_with_sum(count, spin);
  std::vector<Steps> paths = steps_with_sum(count, std::abs(spin));
  std::erase_if(paths, [](const Steps& path) { return coupling(path, path) == 0; });
  coefficients.resize(std::ssize(projections), std::ssize(paths));
  for (int row = 0; row < coefficients.rows(); ++row) {
    DeterminantBits bits{configuration.paired, configuration.paired};
    for (int k = 0; k < count; ++k) bits[projections[row][k] < 0] |= OrbitalBits{1} << singles[k];
    determinants.push_back(bits);
    for (int column = 0; column < coefficients.cols(); ++column)
      coefficients(row, column) = sorting_sign(bits) * coupling(paths[column], projections[row]);
  }
}

}  // namespace driftwalk
