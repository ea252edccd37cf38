#pragma once

// Whether a trial function suits a system. driftwalk/system.hpp describes the first two.

#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

void validate(const Model& model, const TrialFunction& trial);
std::vector<std::string> cautions(const Model& model, const TrialFunction& trial);

/// The share of validate() that concerns the orbitals and the further parts, and needs no values.
void validate_parts(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
