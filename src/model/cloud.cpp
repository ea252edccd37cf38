#include "model/cloud.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/filling.hpp"
#include "model/states/dot_state.hpp"

namespace driftwalk {

Cloud trap_cloud(const System& system) {
  const auto orbitals = trap_orbitals(system, orbital_count(system));
  Place widths{}, frequencies = system.omega;
  for (int d = 0; d < system.dim; ++d) {
    double quanta = 0.5;
    for (const QuantumNumbers& n : orbitals) quanta += 1.0 * n[d] / orbitals.size();
    if (needs_determinant_sum(system)) quanta = 0.5 + 0.5 * least_quanta(system) / system.particles;
    widths[d] = std::sqrt(quanta / (frequencies[d] = system.frequency(d)));
  }
  return {.widths = widths, .filled = widths, .frequencies = frequencies, .is_harmonic = true};
}

/// Stretching the free cloud by s gives it the energy E (s² + 1/s²)/2 + C/s^m, with the repulsion C
/// in the mean field. This finds the minimum.
double swelling(const System& system) {
  const Cloud cloud = cloud_of(system);
  const Place& widths = cloud.filled;
  const double n = system.particles;
  double energy = 0;
  for (int d = 0; d < system.dim; ++d) energy += n * std::pow(cloud.frequencies[d] * widths[d], 2);
  const double radius = std::hypot(widths[0], widths[1], widths[2]);
  const bool spheres = system.hard_core > 0;
  const double m = spheres ? 3 : 1;
  double repulsion = system.interaction == "none" ? 0 : 0.45 * n * (n - 1) / radius;
  if (spheres) {
    repulsion = system.hard_core * n * (n - 1) /
                (4 * std::sqrt(std::numbers::pi) * widths[0] * widths[1] * widths[2]);
  }
  double s = 1;
  for (int step = 0; step < 40; ++step)
    s = std::pow(1 + m * repulsion / energy * std::pow(s, 2 - m), 0.25);
  return std::max(s, 0.5 * system.hard_core * std::cbrt(n) / radius);
}

}  // namespace driftwalk
