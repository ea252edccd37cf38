#pragma once

// A plain, slow evaluation of the trial function and the local energy, straight from their
// definitions. It shares no formula with the kernels: orbitals are the textbook ones, determinants
// are taken whole, and derivatives come from automatic differentiation.

#include <vector>

#include "driftwalk/chains.hpp"
#include "model/model.hpp"

namespace driftwalk::reference {

inline constexpr const char* kLopsidedFormula = "r^2/2 + 0.1*(x - 1)^4 - 0.3*x*y";
inline constexpr const char* kPairFormula = "2*exp(-r)/r";

/// Made once for each system, and kept.
const Model& modelled(const System& system);

/// [particle · dim + axis]
using Configuration = std::vector<double>;

Configuration lane_of(const std::vector<Lanes>& values, int lane);

struct Local {
  double log_psi = 0;  ///< up to a constant
  double sign = 1;
  std::vector<double> gradient;  ///< of ln|Ψ|
  double kinetic = 0;
  double external = 0;
  double interaction = 0;

  double energy() const { return kinetic + external + interaction; }
};

Local evaluate(const System& system, const TrialFunction& trial, const Configuration& x);

/// Ψ(y)/Ψ(x), at a small share of that cost.
double psi_ratio(const System& system, const TrialFunction& trial, const Configuration& x,
                 const Configuration& y);

/// ln G(y|x) for moving `particle` from x to where it is in y, without the normalisation.
double log_green(const System& system, const TrialFunction& trial, const Configuration& x,
                 const Configuration& y, int particle, double time_step);

/// The energy of non-interacting particles in a trap, by counting states.
double free_energy(const System& system);

struct Moments {
  double energy;
  double variance;
  double pair_distance;
};

/// Two electrons in a round trap with the Padé factor, by quadrature over their distance.
Moments two_electrons(int dim, double omega, double alpha, double beta);

}  // namespace driftwalk::reference
