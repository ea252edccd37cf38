#pragma once

#include "hamiltonian/potential.hpp"
#include "wavefunction/fermion/determinants.hpp"
#include "wavefunction/orbitals/oscillator_basis.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = Σ_i Σ_d ω_d² x_id² / 2
struct Trap {
  static constexpr const char* kName = "trap";

  static void validate(const System& /*system*/) {}

  template <class Point, class Real = typename Point::Real>
  static PotentialTerms<Real> potential(const System& system, const Positions<Point>& x,
                                        const PairMoments<Real>& /*pairs*/) {
    Point squares = Point::zero();
    for (const Point& position : x) {
      for (int d = 0; d < Point::kDim; ++d) squares[d] = fma(position[d], position[d], squares[d]);
    }
    Real twice = 0;
    for (int d = 0; d < Point::kDim; ++d) {
      twice = fma(squares[d], system.omega[d] * system.omega[d], twice);
    }
    return {0.5 * twice, twice};
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    to.emplace_back(new Determinants<Point, OscillatorBasis<Point>>(system, trial));
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
