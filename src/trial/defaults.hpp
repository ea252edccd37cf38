#pragma once

// The trial functions that suit a system, and how they move. driftwalk/system.hpp describes the
// first four.

#include <string>

#include "model/model.hpp"

namespace driftwalk {

TrialFunction default_trial(const Model& model, const std::string& jastrow = "");
TrialFunction best_trial(const Model& model);
std::string default_orbitals(const Model& model, const TrialFunction& trial);
TrialFunction with_zero_coefficients(const Model& model, TrialFunction trial);

/// The one that has the interaction's cusp or core.
std::string default_jastrow(const Model& model);
double default_beta(const Model& model, const TrialFunction& trial);
bool has_zero_coefficients(const TrialFunction& trial);

/// By how much a move may be longer along each axis than the stiffest one allows.
Place lengthening_of(const Model& model);

/// Whether all particles move at once: where one particle's move would cost as much, or where moves
/// must be longer along some axes.
bool moves_whole(const Model& model, const TrialFunction& trial);

}  // namespace driftwalk
