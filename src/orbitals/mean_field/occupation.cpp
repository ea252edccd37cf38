#include "orbitals/mean_field/occupation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "orbitals/mean_field/potential_values.hpp"

namespace driftwalk {

void validate_occupation(const System& system, const std::vector<WellSite>& wells) {
  const std::vector<int>& occupation = system.occupation;
  if (occupation.empty()) return;
  if (system.recipe == 1)
    throw InputError("--occupation needs the newest --recipe; leave --recipe out");
  if (occupation.size() != wells.size()) {
    std::vector<std::string> places;
    places.reserve(wells.size());
    for (const WellSite& well : wells) places.push_back(place_text(well.place, system.dim));
    throw InputError(fmt::format(
        "--occupation has {} numbers, and the system has {} well{}, at {}; give one number for "
        "each",
        occupation.size(), wells.size(), wells.size() == 1 ? "" : "s", fmt::join(places, " and ")));
  }
  if (std::ranges::min(occupation) < 0 ||
      std::accumulate(occupation.begin(), occupation.end(), std::int64_t{0}) != system.particles) {
    throw InputError(
        fmt::format("--occupation: give numbers from 0 up that add up to the {} particles, or "
                    "change --particles",
                    system.particles));
  }
}

}  // namespace driftwalk
