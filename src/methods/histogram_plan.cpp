#include "methods/histogram_plan.hpp"

#include <algorithm>
#include <cmath>

#include "model/confinement.hpp"

namespace driftwalk {
namespace {

double or_guess(double radius_square, const System& system) {
  return radius_square > 0 ? radius_square
                           : std::sqrt(system.particles) * std::pow(system.length_scale(), 2);
}

}  // namespace

/// The cloud's size, and the length over which its tail dies out.
double HistogramPlan::range_for(const System& system, const TrialFunction& trial,
                                double radius_square) const {
  if (range) return *range;
  const double size = 1.5 * std::sqrt(or_guess(radius_square, system));
  if (!trial.has_scaled_orbitals())
    return size + (has_nuclei(system) ? 4 : 3) * std::ranges::max(cloud_of(system).filled);
  const ScaledOrbitals orbitals = confinement_of(system).scaled_orbitals(system);
  return size + orbitals.tail * std::pow(trial.alpha, orbitals.power);
}

/// The fixed particle sits about on the cloud's outer ring.
HistogramGrid HistogramPlan::grid(const System& system, double settled_range,
                                  double radius_square) const {
  const bool may_be_round = confinement_of(system).scaled_orbitals != nullptr;
  const Place centre = may_be_round ? Place{} : cloud_of(system).centre;
  const double offset = std::pow(std::hypot(centre[0], centre[1], centre[2]), 2);
  const double spread = std::max(or_guess(radius_square, system) - offset, 1e-3 * offset);
  const double ring = 1.05 * std::sqrt(spread * 2 / std::max(system.dim, 2));
  const bool is_round = may_be_round && system.omega[0] == system.omega[1];
  return HistogramGrid({system.particles,
                        system.up(),
                        system.dim,
                        bins,
                        settled_range,
                        {fixed_at.value_or(centre[0] + ring), centre[1]},
                        (is_round ? 0.12 : 0.25) * ring,
                        is_round});
}

}  // namespace driftwalk
