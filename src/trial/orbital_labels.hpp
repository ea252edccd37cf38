#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

/// Labels such as "(1,0)" or "2s" for the orbitals of a spin, 0 for up; in a sum of determinants,
/// for those of the leading one.
std::vector<std::string> orbital_labels(const Model& model, const TrialFunction& trial, int spin);

/// Whether either spin stops part of the way through a set of degenerate orbitals, and no
/// angular momentum says which state is meant.
bool has_open_shell(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
