#pragma once

// A first look at a potential of which nothing is known.

#include <cmath>
#include <functional>
#include <vector>

#include "orbitals/mean_field/potential_values.hpp"

namespace driftwalk {

inline double norm_of(const Place& x) { return std::hypot(x[0], x[1], x[2]); }

struct Minimum {
  Place place;
  double value;
  Place widths;  ///< along each axis, the w at which the potential has risen by 1/(2 w²)

  /// The energy of a particle in it, above the bottom.
  double zero_point(int dim) const;
};

/// Local searches. `length` is that at which the user expects the potential's features.
class Surveyor {
 public:
  using Constraint = std::function<Place(const Place&)>;

  Surveyor(const PotentialAt& potential, int dim, double length);

  /// The lowest few of the directions at this radius.
  std::vector<Minimum> lowest_on_shell(double radius) const;
  Minimum floor_of_shell(double radius) const;

  /// Compass search, whose first step is `steps.low` and whose longest is `steps.high`.
  Minimum descend(Minimum here, Range steps, const Constraint& constrained = {}) const;
  Minimum with_widths(Minimum minimum) const;

 private:
  const PotentialAt& potential_;
  int dim_;
  double length_;
  std::vector<Place> directions_;
};

/// The minima that descents from all distances lead to, by the energy of a particle in them.
/// Throws InputError unless the potential grows without limit in every direction.
std::vector<Minimum> survey(const PotentialAt& potential, int dim, double length);

[[noreturn]] void refuse_open(const Place& far, int dim);

}  // namespace driftwalk
