#pragma once

#include "drivers/settings.hpp"
#include "io/json.hpp"

namespace driftwalk {

/// The blocking analysis of a result directory, a sample file, or a column of text. For sample
/// files, --skip counts rows.
Json analyze(const fs::path& path, const OptionValues& options);

}  // namespace driftwalk
