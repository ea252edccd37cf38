#pragma once

// The wells of a potential, or the nuclei of a molecule, and which of them a place belongs to.

#include <cmath>
#include <span>
#include <vector>

#include "system/confinement.hpp"

namespace driftwalk {

struct WellSite {
  Place place{};
  Place widths{1, 1, 1};  ///< the w of an orbital exp(-d²/2w²) in it, along each axis

  /// The logarithm of that orbital, normalised. A place belongs to the well with the highest.
  double claim(const Place& x, int dim) const {
    double sum = 0;
    for (int d = 0; d < dim; ++d) {
      const double z = (x[d] - place[d]) / widths[d];
      sum -= z * z / 2;
    }
    return sum + peak;
  }

  double peak = 0;  ///< the claim at its own place
};

WellSite well_at(const Place& place, const Place& widths, int dim);

int well_of(std::span<const WellSite> wells, const Place& x, int dim);

/// The smooth form of well_of(): each well's share of a place, in proportion to its orbital there.
void well_shares(std::span<const WellSite> wells, const Place& x, int dim, std::span<double> to);

}  // namespace driftwalk
