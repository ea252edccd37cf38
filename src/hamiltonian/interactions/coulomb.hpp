#pragma once

#include "hamiltonian/interactions/pair_potential.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = 1/r
struct Coulomb : PairPotential {
  using PairPotential::PairPotential;

  static constexpr const char* kName = "coulomb";

  static PairForce force(const System& system, PotentialOfDistance potential) {
    if (system.dim == 1 && system.particles > 1) {
      throw InputError(
          "--interaction: Coulomb repulsion is not integrable in 1D; use --interaction none, or "
          "--dim 2 or 3, or soften it with --pair-potential \"1/sqrt(r^2 + 0.01)\"");
    }
    return {.potential = std::move(potential), .is_coulomb = true, .pole = 1};
  }

  template <class Real>
  PotentialTerms<Real> at(const Real& /*r*/, const Real& over_r) const {
    return {over_r, -over_r};
  }

  /// The Jastrow factor has summed 1/r already.
  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> of_all(const Positions<Point>& /*x*/, const Derivatives<Point>& psi) const {
    return {psi.moments.inverse_distance, -psi.moments.inverse_distance};
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
