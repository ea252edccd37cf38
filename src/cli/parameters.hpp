#pragma once

#include <string>
#include <vector>

#include "drivers/settings.hpp"

namespace driftwalk {

/// Replaces the option `parameters` by the system and trial function that it names. They are only
/// good for each other, but an optimize may take them as its start for a similar system, or for
/// another form of trial function. Throws InputError.
void adopt_parameters(JobRecord& job, Models& models, std::vector<std::string>& warnings);

}  // namespace driftwalk
