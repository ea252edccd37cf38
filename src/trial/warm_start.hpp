#pragma once

#include "model/model.hpp"

namespace driftwalk {

/// Where to start a search for `model`, given the best trial function of a similar one. The result
/// has the form of `fresh`, and keeps the value in `fresh` of each parameter that `best` lacks.
TrialFunction warm_start(const Model& similar, const TrialFunction& best, const Model& model,
                         const TrialFunction& fresh);

}  // namespace driftwalk
