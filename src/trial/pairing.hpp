#pragma once

// The matrix Λ of a trial function with pairing (docs/trial-functions.md).

#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

/// An element of a symmetric matrix over the orbitals. Its mirror image is listed too.
struct PairAmplitude {
  int a;
  int b;
  double value;
};

/// What a coefficient multiplies. Each has the symmetry of the system.
struct PairingTerm {
  std::string name;
  std::vector<PairAmplitude> matrix;
};

/// Whether even particles that share one orbital gain from flexible orbitals and pairing: in a
/// well that is no parabola, or in a molecule whose bond is parted.
bool has_fitted_orbitals(const Model& model);

/// In the order of their coefficients. There are
/// none if the trial function has no pairing, or no pair can leave its orbital.
std::vector<PairingTerm> pairing_terms(const Model& model, const TrialFunction& trial);

/// The diagonal of Λ at zero coefficients: over the filled orbitals, and those that take pairs if
/// they are the mean field's.
std::vector<double> starting_amplitudes(const Model& model, const TrialFunction& trial);

struct Pairing {
  Pairing(const Model& model, const TrialFunction& trial);

  /// Whether Λ is 1 over the filled orbitals, whatever the coefficients.
  bool is_slater_product(const System& system) const {
    return terms.empty() && orbitals == orbital_count(system);
  }

  std::vector<PairingTerm> terms;
  std::vector<PairAmplitude> matrix;  ///< Λ: the starting amplitudes, plus the terms
  int orbitals;                       ///< its size
};

}  // namespace driftwalk
