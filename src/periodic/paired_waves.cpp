#include "periodic/paired_waves.hpp"

#include <algorithm>
#include <numbers>

namespace driftwalk {

PairedWaves paired_waves(const System& system, const Cell& cell, const Bands& filled) {
  const auto is_one_wave = [](const Harmonics& orbital) { return orbital.size() == 1; };
  if (!system.is_fermionic() || system.spin != 0 || !filled.is_real || filled.open_shell ||
      !system.formula.empty() || !std::ranges::all_of(filled.orbitals[0], is_one_wave))
    return {};
  PairedWaves paired{{}, {1}};
  std::vector<Harmonics>& orbitals = paired.bands.orbitals[0];
  orbitals.push_back({{Miller{}, 1}});
  // About as many empty orbitals as filled ones, or twice that of a few. Further ones gain little.
  for (const std::vector<Miller>& star : cell.stars(system.up() + 2)) {
    for (const Miller& n : star) {
      orbitals.push_back({{n, std::numbers::sqrt2}});
      orbitals.push_back({{n, {0, -std::numbers::sqrt2}}});
    }
    paired.ends.push_back(static_cast<int>(orbitals.size()));
  }
  return std::ranges::count(paired.ends, system.up()) > 0 ? paired : PairedWaves();
}

}  // namespace driftwalk
