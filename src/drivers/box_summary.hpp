#pragma once

// What the summary of a periodic box has besides, and what it lacks.

#include "io/json.hpp"
#include "model/model.hpp"

namespace driftwalk {

/// To the description of the system: how its interaction is summed.
void add_box_facts(Json& system, const Model& model);

/// Takes out the results that mean nothing in a box.
void drop_results_of_clouds(Json& results);

/// That, and the energies per particle. It does nothing to the summary of a finite system.
void adapt_to_box(Json& summary);

}  // namespace driftwalk
