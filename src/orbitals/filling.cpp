#include "orbitals/filling.hpp"

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

bool fills_first(const System& system, const QuantumNumbers& a, const QuantumNumbers& b) {
  if (!degenerate(system, a, b)) return excitation(system, a) < excitation(system, b);
  const int surplus = a[0] + a[1] + a[2] - b[0] - b[1] - b[2];
  return surplus != 0 ? surplus < 0 : a > b;
}

}  // namespace

double excitation(const System& system, const QuantumNumbers& n) {
  double energy = 0;
  for (int d = 0; d < system.dim; ++d) energy += n[d] * system.omega[d];
  return energy;
}

bool degenerate(const System& system, const QuantumNumbers& a, const QuantumNumbers& b) {
  const double energy = excitation(system, a);
  return std::abs(energy - excitation(system, b)) <= 1e-14 * energy;
}

int orbital_count(const System& system) {
  return system.is_fermionic() ? std::max(system.up(), system.down()) : 1;
}

int hund_spin(int electrons) {
  return electrons <= 4 ? electrons % 2 : std::min(electrons - 4, 10 - electrons);
}

std::vector<QuantumNumbers> trap_orbitals(const System& system, int count) {
  std::vector<QuantumNumbers> filled;
  std::vector<QuantumNumbers> frontier{{0, 0, 0}};
  while (static_cast<int>(filled.size()) < count) {
    const auto lowest =
        std::min_element(frontier.begin(), frontier.end(),
                         [&](const auto& a, const auto& b) { return fills_first(system, a, b); });
    filled.push_back(*lowest);
    frontier.erase(lowest);
    for (int d = 0; d < system.dim; ++d) {
      QuantumNumbers raised = filled.back();
      ++raised[d];
      if (std::find(frontier.begin(), frontier.end(), raised) == frontier.end()) {
        frontier.push_back(raised);
      }
    }
  }
  return filled;
}

}  // namespace driftwalk
