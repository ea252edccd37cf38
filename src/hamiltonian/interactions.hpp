#pragma once

#include <cmath>

#include "hamiltonian/potential.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

struct NoInteraction {
  static constexpr const char* kName = "none";
  static constexpr const char* kDefaultJastrow = "none";

  static void validate(const System& /*system*/) {}

  template <class Point, class Real = typename Point::Real>
  static PotentialTerms<Real> potential(const System& /*system*/, const Positions<Point>& /*x*/,
                                        const PairMoments<Real>& /*pairs*/) {
    return {0, 0};
  }
};

/// V = Σ_{i<j} 1 / r_ij
struct Coulomb {
  static constexpr const char* kName = "coulomb";
  static constexpr const char* kDefaultJastrow = "pade";

  static void validate(const System& system) {
    if (system.dim == 1 && system.particles > 1) {
      throw InputError(
          "--interaction: Coulomb repulsion is not integrable in 1D; use --interaction none, or "
          "--dim 2 or 3");
    }
  }

  template <class Point, class Real = typename Point::Real>
  static PotentialTerms<Real> potential(const System& /*system*/, const Positions<Point>& /*x*/,
                                        const PairMoments<Real>& pairs) {
    return {pairs.inverse_distance, -pairs.inverse_distance};
  }
};

/// V is zero wherever the trial function is not.
struct HardSpheres : NoInteraction {
  static constexpr const char* kName = "hard-sphere";
  static constexpr const char* kDefaultJastrow = "hard-sphere";

  static void validate(const System& system) {
    constexpr double kWidestCloud = 50;  // oscillator lengths
    if (system.dim != 3) throw InputError("--interaction hard-sphere needs --dim 3");
    if (!(system.hard_core > 0)) {
      throw InputError("--interaction hard-sphere needs --hard-core DIAMETER, above 0");
    }
    if (system.hard_core * std::cbrt(system.particles) > kWidestCloud * system.length_scale()) {
      throw InputError(
          "--hard-core: the spheres cannot be placed in the trap: packed together they span more "
          "than 50 oscillator lengths; lower --hard-core, --particles or --omega");
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
