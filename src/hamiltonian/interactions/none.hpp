#pragma once

#include "hamiltonian/interactions/pair_potential.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

struct NoInteraction : PairPotential {
  using PairPotential::PairPotential;

  static constexpr const char* kName = "none";

  static PairForce force(const System& /*system*/, PotentialOfDistance potential) {
    return {.potential = std::move(potential), .acts = false};
  }

  template <class Real>
  PotentialTerms<Real> at(const Real& /*r*/, const Real& /*over_r*/) const {
    return {0, 0};
  }

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> of_all(const Positions<Point>& /*x*/,
                              const Derivatives<Point>& /*psi*/) const {
    return {0, 0};
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
