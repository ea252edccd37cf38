#pragma once

// The coefficients that let a search change how the particles share several wells.

#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

/// It multiplies (n - population)^power, for the number n of particles in a well.
struct SharingTerm {
  std::string name;
  int well;
  int power;
};

/// Those of --many-body.
std::vector<SharingTerm> sharing_terms(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
