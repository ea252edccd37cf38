#pragma once

#include "hamiltonian/potential.hpp"
#include "wavefunction/fermion/determinants.hpp"
#include "wavefunction/orbitals/hydrogen_basis.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = -Σ_i Z / |x_i|
struct Atom {
  static constexpr const char* kName = "atom";

  static void validate(const System& system) {
    if (system.dim != 3) throw InputError("--dim: an atom has 3 dimensions; leave --dim out");
    if (!system.is_fermionic()) {
      throw InputError("--statistics: the electrons of an atom are fermions; leave it out");
    }
    if (system.charge < 1 || system.charge > 10) {
      throw InputError("--charge: give a value from 1 (hydrogen) to 10 (neon)");
    }
    if (orbital_count(system) > kAtomOrbitals) {
      throw InputError(
          "--particles: the 1s, 2s and 2p orbitals hold 5 electrons of each spin; lower "
          "--particles or --spin");
    }
    if (system.hard_core > 0) {
      throw InputError("--interaction: hard spheres need --system trap");
    }
  }

  template <class Point, class Real = typename Point::Real>
  static PotentialTerms<Real> potential(const System& system, const Positions<Point>& x,
                                        const PairMoments<Real>& /*pairs*/) {
    Real sum = 0;
    for (const Point& position : x) sum += length(position).over_r;
    return {-system.charge * sum, system.charge * sum};
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim == 3) {
      to.emplace_back(new Determinants<Point, HydrogenBasis<Point>>(system, trial));
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
