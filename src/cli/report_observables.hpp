#pragma once

#include <string>

#include "io/json.hpp"

namespace driftwalk {

/// What a job measured besides its energy.
std::string observables_section(const Json& summary);

}  // namespace driftwalk
