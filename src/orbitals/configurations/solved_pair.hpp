#pragma once

// Two charges in a trap or a well have their states worked out whole, with the Padé factor in place
// (docs/excited-states.md). No weight is then left to a search, whose samples would seldom reach
// the places where the two change wells.

#include <algorithm>
#include <cmath>

#include "orbitals/mean_field/mean_field.hpp"

namespace driftwalk {

/// For a system with configurations. A wire or a sheet needs another Jastrow factor.
inline bool is_solved_pair(const System& system, const PairForce& force, const MeanField& field) {
  if (system.particles != 2 || !force.is_coulomb || system.dim == 1 || !field.shells.empty())
    return false;
  const double* widths = field.wells[0].widths.data();
  const auto [thin, wide] = std::minmax_element(widths, widths + system.dim);
  return *wide < 6 * *thin;
}

/// The β that the states are worked out for. A sum of smooth orbitals cannot form the term r³ of Ψ
/// where the two meet, so this β gives it, for a pair with about the energy of its level. Those who
/// come from two wells gain from a shorter range.
inline double pair_beta(const System& system, const MeanField& field) {
  const double omega = field.scales.energy;
  const int dim = system.dim + (system.is_fermionic() && system.spin != 0 ? 2 : 0);
  const double cusp = 1.0 / (dim - 1), energy = dim * omega / 2 + std::sqrt(2 * omega / dim);
  const double second = (cusp - energy) / (2 * dim),
               third = (second - energy * cusp) / (3 * (dim + 1));
  const double matched = std::sqrt(cusp * cusp / 3 + third / cusp - second);
  return std::clamp(matched * (field.wells.size() > 1 ? 1.25 : 1),
                    std::min(0.4 * std::cbrt(omega), 2 * std::sqrt(omega)), 2 * std::sqrt(omega));
}

}  // namespace driftwalk
