#include "orbitals/states/dot_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orbitals/states/fillings.hpp"
#include "orbitals/states/lowest_state.hpp"

namespace driftwalk {
namespace {

/// States with the signs of L or of the spin turned over are images of this one.
struct PositiveState {
  explicit PositiveState(const System& system)
      : up(std::max(system.up(), system.down())),
        down(system.particles - up),
        angular_momentum(std::abs(system.angular_momentum.value_or(0))) {}

  int up;
  int down;
  int angular_momentum;
};

bool fills_shells(int count) {
  for (int shell = 1; count > 0; ++shell) count -= shell;
  return count == 0;
}

}  // namespace

bool is_round_dot(const System& system) {
  return system.confinement == "trap" && system.dim == 2 && system.omega[0] == system.omega[1];
}

bool is_closed_shell_dot(const System& system) {
  return is_round_dot(system) && !system.excited && system.is_fermionic() &&
         fills_shells(system.up()) && fills_shells(system.down());
}

/// What is left has its particles in the lowest Landau level too. Two electrons' sum is exact, and
/// stays so.
int vortex_pairs(const System& system) {
  constexpr std::size_t kLongSum = 400;
  const auto [up, down, angular_momentum] = PositiveState(system);
  const int n = system.particles, packed = (up * (up - 1) + down * (down - 1)) / 2;
  const int pairs = n > 1 ? (angular_momentum - packed) / (n * (n - 1)) : 0;
  if (pairs <= 0 || system.excited) return 0;
  if (angular_momentum > n * (n - 1) / 2 + 10 * n) return pairs;
  return system.recipe > 1 &&
                 lowest_fillings(up, down, angular_momentum, kLongSum).size() == kLongSum
             ? pairs
             : 0;
}

System without_vortices(System system) {
  const int taken = vortex_pairs(system) * system.particles * (system.particles - 1);
  if (system.angular_momentum)
    *system.angular_momentum -= system.angular_momentum < 0 ? -taken : taken;
  return system;
}

void validate_state(const System& system) {
  if (system.angular_momentum && !is_round_dot(system)) {
    throw InputError(
        "--angular-momentum needs a round 2D trap; leave it out, or give --system trap with "
        "--dim 2 and no --omega-y");
  }
  require_within("--field", system.field, kFieldRange);
  require_within("--g-factor", system.g_factor, kGFactorRange);
  if (!needs_determinant_sum(system)) return;
  if (!system.is_fermionic())
    throw InputError("--angular-momentum: bosons have only their ground state here; give 0");
  if (system.particles > kMostStateParticles) {
    throw InputError(
        fmt::format("--angular-momentum takes up to {} particles, unless they fill their shells; "
                    "leave it out, or lower --particles",
                    kMostStateParticles));
  }
  const int highest = system.particles > 1 ? kHighestAngularMomentum : kMaxQuantumNumber;
  require_between("--angular-momentum", system.angular_momentum.value_or(0), -highest, highest);
}

bool needs_determinant_sum(const System& system) {
  if (system.excited) return false;
  if (system.angular_momentum != 0) return system.angular_momentum.has_value();
  return system.is_fermionic() && !is_closed_shell_dot(system);
}

bool is_complex(const System& system) {
  if (has_configurations(system)) return system.angular_momentum || has_gauge(system);
  return system.angular_momentum.value_or(0) != 0;
}

bool is_spin_blind(const System& system) {
  return (system.angular_momentum || has_configurations(system)) && system.particles > 2 &&
         system.up() > 0 && system.down() > 0;
}

int least_pair_momentum(const System& system, bool are_like) {
  if (system.angular_momentum && system.particles == 2 && !system.excited) {
    const int total = std::abs(*system.angular_momentum);
    return std::abs(total - (total + system.spin / 2 + 2) % 2);  // it is odd for a triplet
  }
  return 2 * vortex_pairs(system) + (are_like && system.is_fermionic() ? 1 : 0);
}

int least_quanta(const System& system) {
  const auto [up, down, angular_momentum] = PositiveState(system);
  if (2 * angular_momentum >= up * (up - 1) + down * (down - 1)) return angular_momentum;
  return angular_momentum + 2 * least_lowering(up, down, angular_momentum);
}

std::size_t count_products(const System& system, std::size_t limit) {
  const auto [up, down, angular_momentum] = PositiveState(without_vortices(system));
  return lowest_fillings(up, down, angular_momentum, limit).size();
}

DotState dot_state_of(const System& whole) {
  const System system = without_vortices(whole);
  const auto [up, down, angular_momentum] = PositiveState(system);
  DotState state = lowest_state(up, down, angular_momentum);
  if (system.spin < 0) {
    std::swap(state.determinants[0], state.determinants[1]);
    for (std::array<int, 2>& product : state.products) std::swap(product[0], product[1]);
  }
  for (int spin = 0; system.angular_momentum.value_or(0) < 0 && spin < 2; ++spin) {
    for (DotState::Determinant& determinant : state.determinants[spin]) {
      for (CircularOrbital& orbital : determinant) std::swap(orbital.p, orbital.q);
    }
  }
  return state;
}

}  // namespace driftwalk
