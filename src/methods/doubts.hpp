#pragma once

// Signs that a result, however small its error, is not that of the state that was meant.

#include <string>
#include <vector>

#include "methods/vmc.hpp"
#include "optimization/plan.hpp"

namespace driftwalk {

/// From a variational run. `was_optimized` is false if the parameters are the user's.
std::vector<std::string> doubts_about(const Model& model, const TrialFunction& trial,
                                      const VmcResult& result, bool was_optimized);

/// Whether the search has been lower than the final run is.
std::vector<std::string> doubts_about(const Model& model, const std::vector<Iteration>& history,
                                      const Estimate& energy);

/// For a job that does not compare the ways to share the wells.
std::vector<std::string> doubts_about_sharing(const Model& model);

}  // namespace driftwalk
