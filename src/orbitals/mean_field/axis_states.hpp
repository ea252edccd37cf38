#pragma once

// The states of a particle on a line, in oscillator functions that are fitted to them.

#include <Eigen/Core>
#include <functional>

#include "orbitals/mean_field/mean_field.hpp"

namespace driftwalk {

/// A potential along one axis, at each of the coordinates.
using Profile = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

/// Where the lowest states of a profile live, by the Bohr-Sommerfeld rule.
struct Extent {
  double low;  ///< the outer turning points of the highest one
  double high;
  double momentum = 0;  ///< its largest

  double centre() const { return (low + high) / 2; }
};

/// That of `count` states. `guess` must hold the profile's minima.
Extent extent_of(const Profile& profile, int count, Extent guess);

struct AxisStates {
  AxisFunctions functions;
  Eigen::VectorXd energies;
  Eigen::VectorXd errors;  ///< by how much each energy may be too high
  Eigen::VectorXd grid;    ///< even, and fine enough for any product of the functions
  Eigen::VectorXd potential;
  Eigen::MatrixXd values;  ///< [grid][function]
};

/// If the profile is `mirrored` about the extent's centre, they are even and odd in turn. It takes
/// more oscillator functions, as far as it can, until the lowest `needed` are within `tolerance`.
AxisStates axis_states(const Profile& profile, const Extent& extent, bool mirrored, int count,
                       int needed, double tolerance);

}  // namespace driftwalk
