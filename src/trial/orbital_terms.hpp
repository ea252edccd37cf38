#pragma once

// The coefficients of flexible orbitals: each adds a higher orbital of the mean field to a lower
// one of the same symmetry.

#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

struct OrbitalTerm {
  struct Change {
    int orbital;
    int towards;
  };

  std::string name;
  std::vector<Change> changes;  ///< twins that are filled alike change alike
};

/// In the order of their coefficients. Only flexible orbitals have any.
std::vector<OrbitalTerm> orbital_terms(const Model& model, const TrialFunction& trial);

/// One more than the highest orbital that they name.
int orbitals_reached(const std::vector<OrbitalTerm>& terms);

/// The lowest `count` orbitals in the basis, with the trial function's changes.
std::vector<Expansion> orbital_expansions(const Model& model, const TrialFunction& trial,
                                          int count);

}  // namespace driftwalk
