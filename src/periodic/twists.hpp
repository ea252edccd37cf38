#pragma once

// The twists that an average takes, and the average (docs/periodic-method.md).

#include <span>

#include "driftwalk/estimate.hpp"
#include "driftwalk/system.hpp"
#include "system/cell.hpp"

namespace driftwalk {

/// Those from 1 on fill the zone evenly, however many are taken. In units of the reciprocal
/// vectors.
Place numbered_twist(int number, int dim);

/// Most of what a twist does to an energy goes with the kinetic energy of free particles, whose
/// average is cheap to find.
class TwistAverage {
 public:
  /// Of at least three twists, with these numbers.
  TwistAverage(const System& system, std::span<const int> numbers);

  /// The line through the values against that energy, at its average. Their scatter around the
  /// line gives the error, which is never less than their noise.
  Estimate of(std::span<const Estimate> values) const;

 private:
  std::vector<double> offsets_;  // of each twist's free energy from their mean
  Estimate target_;              // and of the average
};

}  // namespace driftwalk
