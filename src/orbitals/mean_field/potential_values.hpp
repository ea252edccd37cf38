#pragma once

#include <span>
#include <string>
#include <vector>

#include "system/confinement.hpp"

namespace driftwalk {

/// In units of the starting length: how far a survey of a potential looks.
inline constexpr double kSurveyReach = 1e6;

/// The potential at each place. Throws InputError where it is NaN. It may overflow.
std::vector<double> values_at(const PotentialAt& potential, std::span<const Place> places, int dim);

/// As in "(3, 0)".
std::string place_text(Place x, int dim);

[[noreturn]] void refuse_infinite(const Place& place, int dim);

/// Point k of a low-discrepancy sequence in the unit cube.
Place spread_point(int k);

}  // namespace driftwalk
