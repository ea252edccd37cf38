#pragma once

// States as sums of configurations: ways to fill the orbitals, each with an exact total spin
// (docs/excited-states.md). They serve excited states, and a field without an angular momentum.
//
// Stored weights multiply the terms. So the orbitals, the choice of terms, and their order and
// phases give them their meaning, and changing any of them needs a new System::recipe.

#include <array>
#include <complex>
#include <vector>

#include "orbitals/expansion.hpp"
#include "system/gauge.hpp"

namespace driftwalk {

inline constexpr int kMostExcited = 8;
inline constexpr int kMostConfiguredOrbitals = 20;  ///< that one spin fills

struct Configurations {
  struct Level {
    double energy;                              ///< without a Jastrow factor, and up to a constant
    std::vector<std::complex<double>> weights;  ///< of the terms
  };

  /// The real and the imaginary part, in the basis of the mean field.
  std::vector<std::array<Expansion, 2>> orbitals;
  std::array<std::vector<std::vector<int>>, 2> determinants;  ///< the distinct ones of each spin
  std::vector<std::array<int, 2>> products;                   ///< indices into those
  std::vector<Expansion> terms;                               ///< over the products
  /// By energy: those up to the system's own, and then any that may turn out lower than it.
  std::vector<Level> levels;
  Gauge gauge;

  /// The term with the largest weight in a level.
  std::size_t leading_term(int level) const;
};

/// Whether the field enters through a vector potential. That of a round trap does not, since it
/// only stiffens the trap for a state whose angular momentum is known.
bool has_gauge(const System& system);
inline bool has_configurations(const System& system) { return system.excited || has_gauge(system); }

/// Backflow acts on what the orbitals have beyond the lowest one.
bool takes_backflow(const System& system);

/// Throws InputError unless the system's field and excitation are within the limits.
void validate_configurations(const System& system);

}  // namespace driftwalk
