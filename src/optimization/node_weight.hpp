#pragma once

namespace driftwalk {

/// Moving a node gives O a pole there, and the gradient an infinite variance. This weight removes
/// the pole, with a bias of only the third order in the distance within which it acts (Pathak and
/// Wagner, AIP Advances 10, 085213). That is about a quarter of a particle's wavelength over 2π.
/// The steepness is |∇lnΨ|², which is usually twice the kinetic energy.
inline double node_weight(double steepness, double usual, int particles) {
  const double limit = 18 * usual / particles;
  if (usual <= 0 || steepness - usual <= limit) return 1;
  // Near a node the steepness is 1/distance². So this is the squared distance from the node, in
  // units of that at which the weight sets in.
  const double square = limit / (steepness - usual);
  return square * (9 + square * (7 * square - 15));
}

}  // namespace driftwalk
