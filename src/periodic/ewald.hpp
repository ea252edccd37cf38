#pragma once

// The energy of unit charges with a uniform background, in 2D or 3D (docs/periodic-method.md):
//
//   Σ_pairs (1/r - smooth(r), within the cell's reach) + Σ_waves weight |ρ_k|² + constant.

#include <vector>

#include "system/cell.hpp"

namespace driftwalk {

struct EwaldSplit {
  struct Wave {
    Miller n;  ///< forward; it stands for its opposite too
    double weight;
  };

  /// The cheapest split that leaves a random configuration with at most this root mean square error
  /// per particle.
  static EwaldSplit for_error(const Cell& cell, int particles, double error);

  std::vector<double> smooth;  ///< a polynomial in 2 (r/reach)² - 1, with the constant first
  std::vector<Wave> waves;
  double constant = 0;
  double madelung = 0;  ///< the energy of one charge alone in the cell
};

/// The transform of 1/r.
double coulomb_transform(int dim, double k);

/// By Ewald's own sums, whose Gaussian is `sharpness` times as narrow as the one that balances
/// them.
double madelung_energy(const Cell& cell, double sharpness = 1);

}  // namespace driftwalk
