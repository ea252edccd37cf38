#pragma once

// The states of a round 2D trap by angular momentum L and total spin S (docs/states.md).
//
// Stored weights multiply the admixtures of a DotState. So which determinants are kept, and the
// order and signs of the admixtures, give them their meaning, and changing any needs a migration.

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "orbitals/mean_field/mean_field.hpp"

namespace driftwalk {

inline constexpr int kMostStateParticles = 60;

/// z^p z̄^q / √(p! q!), with z = x + iy. It has p + q quanta and the angular momentum p - q.
struct CircularOrbital {
  int p;
  int q;

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 means the implied comparison with 0
  auto operator<=>(const CircularOrbital&) const = default;
};

/// A sum of products of an up and a down determinant. It has the fewest quanta that L and S allow,
/// and the weights with the least Coulomb energy.
struct DotState {
  enum class Values { complex, real, imaginary };
  using Determinant = std::vector<CircularOrbital>;

  std::array<std::vector<Determinant>, 2> determinants;  ///< the distinct ones of each spin
  std::vector<std::array<int, 2>> products;              ///< indices into those
  Expansion lowest;                                      ///< over the products
  std::vector<Expansion> admixtures;  ///< further sums with this L and S, for weights to multiply
  Values values = Values::complex;
  double repulsion = 0;  ///< at ω = 1
  bool is_whole = true;  ///< false if it lacks determinants that carry much weight
};

bool is_round_dot(const System& system);
/// Whether the fermions of each spin just fill the shells of a round dot, so that L is 0.
bool is_closed_shell_dot(const System& system);

/// Throws InputError unless the angular momentum and the field suit the system.
void validate_state(const System& system);
inline constexpr int kHighestAngularMomentum = 100'000'000;

/// A state whose sum of determinants would be too long is that of a lower angular momentum, times
/// Π (z_i - z_j)^(2p). These give p, and that state.
int vortex_pairs(const System& system);
System without_vortices(System system);

/// Whether it has a DotState. False without an angular momentum, for an excited state, and where
/// each spin just fills its shells.
bool needs_determinant_sum(const System& system);
bool is_complex(const System& system);

/// Whether all that a search may change treats like and unlike spins alike, which keeps S.
bool is_spin_blind(const System& system);

/// The least relative angular momentum that the orbitals give a pair of like or unlike particles.
/// It holds for any system, and sets the pair's cusp.
int least_pair_momentum(const System& system, bool are_like);

/// These need an angular momentum. Without interaction, the energy is (N + quanta) ω.
int least_quanta(const System& system);
/// How many products have so few quanta, counted up to `limit`.
std::size_t count_products(const System& system, std::size_t limit);
/// That without the vortices. It takes up to a few seconds.
DotState dot_state_of(const System& whole);

}  // namespace driftwalk
