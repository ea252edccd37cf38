#include "model/cloud.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "orbitals/filling.hpp"
#include "orbitals/states/dot_state.hpp"
#include "system/two_body.hpp"

namespace driftwalk {

namespace {

/// A lone pair's mean square distance changes by a factor ρ. With N particles, ρ² - 1 grows
/// N/2-fold if they repel, and 1/ρ² - 1 if they attract: exact for springs, and nearly so for hard
/// rods.
double swelling_from_pair(const Model& model) {
  const double pair = closest_pair(model, model.force(), model.energy_scale()).swelling;
  const double power = pair > 1 ? 2 : -2;
  return std::pow(1 + model.particles / 2.0 * (std::pow(pair, power) - 1), 1 / (2 * power));
}

}  // namespace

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
double swelling(const Model& model) {
  const PairForce& force = model.force();
  if (model.interacts() && !force.is_coulomb && force.core == 0)
    return model.derived(swelling_from_pair);
  const Cloud cloud = model.cloud();
  const Place& widths = cloud.filled;
  const double n = model.particles;
  double energy = 0;
  for (int d = 0; d < model.dim; ++d) energy += n * std::pow(cloud.frequencies[d] * widths[d], 2);
  const double radius = std::hypot(widths[0], widths[1], widths[2]);
  const bool spheres = model.hard_core > 0;
  const double m = spheres ? 3 : 1;
  double repulsion = !force.acts ? 0 : 0.45 * n * (n - 1) / radius;
  if (spheres) {
    repulsion = model.hard_core * n * (n - 1) /
                (4 * std::sqrt(std::numbers::pi) * widths[0] * widths[1] * widths[2]);
  }
  double s = 1;
  for (int step = 0; step < 40; ++step)
    s = std::pow(1 + m * repulsion / energy * std::pow(s, 2 - m), 0.25);
  return std::max(s, 0.5 * model.hard_core * std::cbrt(n) / radius);
}

double spacing_of(const Model& model, const Place& axes) {
  double volume = 1.0 / model.particles, count = 0;
  for (int d = 0; d < model.dim; ++d) {
    if (axes[d] != 0) volume *= 2 * swelling(model) * model.cloud().filled[d];
    count += axes[d];
  }
  return std::pow(volume, 1 / count);
}

}  // namespace driftwalk
