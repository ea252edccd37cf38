#include "orbitals/states/crystal.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

namespace driftwalk {

/// Descents from a sunflower's seeds, with and without one at the centre.
double crystal_repulsion(int particles) {
  double least = HUGE_VAL;
  for (const double first : {0.0, 0.5, 2.0}) {
    std::vector<std::complex<double>> z(particles);
    for (int i = 0; i < particles; ++i)
      z[i] = std::polar(std::sqrt(0.6 * (i + first)), 2 * std::numbers::pi * std::numbers::phi * i);
    double repulsion = 0, squares = 0;
    for (int step = 0; step < 600; ++step) {
      repulsion = squares = 0;
      const std::vector<std::complex<double>> before = z;
      for (int i = 0; i < particles; ++i) {
        std::complex<double> force = -before[i];
        for (int j = 0; j < particles; ++j) {
          if (j == i) continue;
          const double over_r = 1 / std::sqrt(std::norm(before[i] - before[j]));
          force += (before[i] - before[j]) * (over_r * over_r * over_r);
          repulsion += over_r / 2;
        }
        squares += std::norm(before[i]);
        z[i] += 0.05 * force;
      }
    }
    least = std::min(least, repulsion * std::sqrt(squares / particles));
  }
  return least;
}

}  // namespace driftwalk
