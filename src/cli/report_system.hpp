#pragma once

// What a report says of the system, its state and its trial function.

#include <string>

#include "io/json.hpp"

namespace driftwalk {

/// Of a summary's "system", or of an entry of its "states".
std::string state_text(const Json& json, bool has_spin);
std::string system_phrase(const Json& system);
std::string system_section(const Json& summary);

}  // namespace driftwalk
