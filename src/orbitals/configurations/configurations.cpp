#include "orbitals/configurations/configurations.hpp"

#include <fmt/format.h>

#include "orbitals/states/dot_state.hpp"

namespace driftwalk {

std::size_t Configurations::leading_term(int level) const {
  const std::vector<std::complex<double>>& weights = levels[level].weights;
  std::size_t leading = 0;
  for (std::size_t k = 1; k < weights.size(); ++k) {
    if (std::abs(weights[k]) > 1.01 * std::abs(weights[leading])) leading = k;
  }
  return leading;
}

bool has_gauge(const System& system) {
  return system.field != 0 &&
         (!is_round_dot(system) || (system.excited && !system.angular_momentum));
}

bool takes_backflow(const System& system) {
  return orbital_count(system) > 1 ||
         (has_configurations(system) && system.is_fermionic() && system.particles > 1);
}

void validate_configurations(const System& system) {
  if (system.field != 0 && system.dim != 2)
    throw InputError("--field is perpendicular to a 2D system; leave it out, or give --dim 2");
  if (!has_configurations(system)) return;
  const char* option = system.excited ? "--excited" : "--field";
  const char* remedy = system.excited ? "leave --excited out" : "use a round trap";
  if (system.excited && (system.excited < 0 || system.excited > kMostExcited)) {
    throw InputError(
        fmt::format("--excited: {} is out of range; give 0 to {}, and reach higher states through "
                    "--spin or --angular-momentum",
                    *system.excited, kMostExcited));
  }
  if (system.recipe == 1)
    throw InputError(fmt::format("{} needs --recipe {} here; leave --recipe out", option, kRecipe));
  if (!system.is_fermionic() && system.particles > 2) {
    throw InputError(fmt::format("{} takes up to 2 bosons in this system; lower --particles, or {}",
                                 option, remedy));
  }
  if (orbital_count(system) > kMostConfiguredOrbitals) {
    throw InputError(
        fmt::format("{} takes up to {} fermions of each spin in this system; lower --particles, "
                    "or {}",
                    option, kMostConfiguredOrbitals, remedy));
  }
  if (!system.occupation.empty()) {
    throw InputError(fmt::format(
        "--occupation does not go with {}, which finds the sharing itself; leave it out, and tilt "
        "the wells to choose another",
        option));
  }
}

}  // namespace driftwalk
