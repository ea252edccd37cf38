#pragma once

#include "driftwalk/system.hpp"

namespace driftwalk {

/// Where to start a search for `system`, given the best trial function of a similar one. The result
/// has the form of `fresh`, and keeps the value in `fresh` of each parameter that `best` lacks.
TrialFunction warm_start(const System& similar, const TrialFunction& best, const System& system,
                         const TrialFunction& fresh);

}  // namespace driftwalk
