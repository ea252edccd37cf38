#pragma once

// The matrix Λ of a trial function with pairing (docs/trial-functions.md).

#include <string>
#include <vector>

#include "driftwalk/system.hpp"

namespace driftwalk {

/// An element of a symmetric matrix over the orbitals. Its mirror image is listed too.
struct PairAmplitude {
  int a;
  int b;
  double value;
};

/// What a coefficient multiplies. Each has the symmetry of the trap.
struct PairingTerm {
  std::string name;
  std::vector<PairAmplitude> matrix;
};

/// In the order of their coefficients, which come last. There are none if the trial function has
/// no pairing, or a spin has no particle.
std::vector<PairingTerm> pairing_terms(const System& system, const TrialFunction& trial);

struct Pairing {
  Pairing(const System& system, const TrialFunction& trial);

  std::vector<PairingTerm> terms;
  std::vector<PairAmplitude> matrix;  ///< Λ: 1 for each filled orbital, plus the terms
  int orbitals;                       ///< its size
};

}  // namespace driftwalk
