#pragma once

// The points of a sweep's summary as tables.

#include <string>

#include "io/json.hpp"

namespace driftwalk {

/// Writes sweep.dat and sweep.csv.
void write_sweep_tables(const fs::path& directory, const Json& summary);

/// For people, with the digits that matter.
std::string sweep_report(const Json& summary);

}  // namespace driftwalk
