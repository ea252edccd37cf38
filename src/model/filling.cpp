#include "model/filling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

bool fills_first(const System& system, const QuantumNumbers& a, const QuantumNumbers& b) {
  if (!degenerate(system, a, b)) return excitation(system, a) < excitation(system, b);
  const int surplus = a[0] + a[1] + a[2] - b[0] - b[1] - b[2];
  return surplus != 0 ? surplus < 0 : a > b;
}

bool ends_inside_shell(const System& system, int count) {
  if (count == 0) return false;
  if (system.is_atom()) return count > 2 && count < kAtomOrbitals;
  const auto orbitals = trap_orbitals(system, count + 1);
  return degenerate(system, orbitals[count], orbitals[count - 1]);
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

std::vector<std::string> orbital_labels(const System& system, int particles) {
  const int count = system.is_fermionic() ? particles : std::min(particles, 1);
  if (system.is_atom()) {
    std::vector<std::string> labels{"1s", "2s", "2px", "2py", "2pz"};
    labels.resize(count);
    return labels;
  }
  std::vector<std::string> labels;
  for (const auto& n : trap_orbitals(system, count)) {
    labels.push_back(fmt::format("({})", fmt::join(n.begin(), n.begin() + system.dim, ",")));
  }
  return labels;
}

bool has_open_shell(const System& system) {
  return system.is_fermionic() &&
         (ends_inside_shell(system, system.up()) || ends_inside_shell(system, system.down()));
}

}  // namespace driftwalk
