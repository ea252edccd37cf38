#pragma once

// Integrals over all space of functions of the distance.

#include <vector>

namespace driftwalk {

/// Gauss-Legendre points in shells, with the volume element in their weights.
struct RadialGrid {
  /// Of equal shells from the origin to `reach`.
  static RadialGrid even(int dim, double reach, int shells);
  /// Of shells that widen in proportion to their radius.
  static RadialGrid geometric(int dim, double from, double to, int shells);

  /// Of the function with these values at the radii: ∫ f(r) exp(i k · r) dV.
  double transform(const std::vector<double>& values, double k) const;

  template <class Function>
  std::vector<double> values_of(const Function& function) const {
    std::vector<double> values = radii;
    for (double& value : values) value = function(value);
    return values;
  }

  int dim;
  std::vector<double> radii{};
  std::vector<double> weights{};
};

}  // namespace driftwalk
