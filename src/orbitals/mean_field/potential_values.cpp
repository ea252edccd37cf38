#include "orbitals/mean_field/potential_values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "system/interruption.hpp"

namespace driftwalk {

std::string place_text(Place x, int dim) {
  for (double& component : x) component = std::round(1e6 * component) / 1e6 + 0.0;  // not -0
  return fmt::format("({:.4g})", fmt::join(x.begin(), x.begin() + dim, ", "));
}

void refuse_infinite(const Place& place, int dim) {
  throw InputError(fmt::format(
      "--potential is not finite at {}; keep divisors and the arguments of log above zero, and "
      "those of sqrt and of fractional powers from falling below it, as in 1/sqrt(r^2 + 0.01)",
      place_text(place, dim)));
}

std::vector<double> values_at(const PotentialAt& potential, std::span<const Place> places,
                              int dim) {
  constexpr double kWall = 1e200;
  std::vector<double> values(places.size());
  allow_interruption();
  potential(places, values);
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (std::isnan(values[k])) refuse_infinite(places[k], dim);
    values[k] = std::clamp(values[k], -kWall, kWall);
  }
  return values;
}

Place spread_point(int k) {
  constexpr Place kSteps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  return {std::fmod(0.5 + k * kSteps[0], 1), std::fmod(0.5 + k * kSteps[1], 1),
          std::fmod(0.5 + k * kSteps[2], 1)};
}

}  // namespace driftwalk
