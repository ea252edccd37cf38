#pragma once

// A first look at a potential of which nothing is known.

#include <vector>

#include "model/confinement.hpp"

namespace driftwalk {

/// In units of the starting length: how far the survey looks.
inline constexpr double kSurveyReach = 1e6;

struct Minimum {
  Place place;
  double value;
  Place widths;  ///< along each axis, the w at which the potential has risen by 1/(2 w²)

  /// The energy of a particle in it, above the bottom.
  double zero_point(int dim) const;
};

/// The potential at each place. Throws InputError where it is NaN or -∞. It may overflow upwards.
std::vector<double> values_at(const PotentialAt& potential, std::span<const Place> places, int dim);

/// The minima that descents from all distances lead to, by the energy of a particle in them.
/// Throws InputError unless the potential grows without limit in every direction.
std::vector<Minimum> survey(const PotentialAt& potential, int dim, double length);

[[noreturn]] void refuse_infinite(const Place& place, int dim);

}  // namespace driftwalk
