#pragma once

#include <string>

#include "io/json.hpp"

namespace driftwalk {

/// A summary of any command, as text for people.
std::string report(const Json& summary);
std::string gap_report(const Json& summary);
std::string twists_report(const Json& summary);

}  // namespace driftwalk
