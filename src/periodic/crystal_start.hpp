#pragma once

// Orbitals for charges that form a crystal in a periodic box: a Gaussian at each site.

#include "periodic/bands.hpp"

namespace driftwalk {

inline constexpr int kMostCrystalParticles = 128;

struct CrystalProblem {
  const System& system;
  const Cell& cell;
  const Harmonics& potential;
  double charge;   ///< the limit of r V(r)
  double spacing;  ///< r_s
};

bool is_crystal(const System& system);

/// Of the zero-point motion around a site, along each axis.
double squared_width(const CrystalProblem& problem);

/// Whether that motion is small enough that a crystal may be the lowest.
bool may_crystallize(const CrystalProblem& problem);

/// `twist` is a wave vector. Throws InputError if the system has no such crystal.
Bands crystal_bands(const CrystalProblem& problem, const Place& twist);

}  // namespace driftwalk
