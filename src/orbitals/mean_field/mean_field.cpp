#include "orbitals/mean_field/mean_field.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace driftwalk {

Expansion oscillator_derivative(const Expansion& series, double scale) {
  std::map<int, double> sums;
  for (const auto& [n, value] : series) {
    if (n > 0) sums[n - 1] += scale * value * std::sqrt(n / 2.0);
    sums[n + 1] -= scale * value * std::sqrt((n + 1) / 2.0);
  }
  Expansion derivative;
  for (const auto& [n, value] : sums) derivative.push_back({n, value});
  return derivative;
}

int basis_size(const MeanField& field, const std::vector<Expansion>& expansions) {
  int size = 0;
  for (const SlaterShell& shell : field.shells) size += shell.size();
  for (const Expansion& expansion : expansions) {
    if (!expansion.empty()) size = std::max(size, expansion.back().index + 1);
  }
  return std::max(size, 1);
}

std::vector<std::size_t> even_draws(std::span<const double> weights, int count) {
  const double share = std::accumulate(weights.begin(), weights.end(), 0.0) / count;
  std::vector<std::size_t> draws;
  std::size_t k = 0;
  double passed = weights[0];
  for (int draw = 0; draw < count; ++draw) {
    while (passed < (draw + 0.5) * share && k + 1 < weights.size()) passed += weights[++k];
    draws.push_back(k);
  }
  return draws;
}

bool ends_within_level(const System& system, const std::vector<Orbital>& orbitals, double close) {
  const auto splits = [&](int count) {
    return count > 0 && orbitals[count].energy - orbitals[count - 1].energy < close;
  };
  return system.is_fermionic() && (splits(system.up()) || splits(system.down()));
}

}  // namespace driftwalk
