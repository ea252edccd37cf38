#pragma once

#include "io/json.hpp"
#include "text/column.hpp"

namespace driftwalk {

/// The blocking analysis of a result directory, a sample file, or a column of text. For sample
/// files, `choice.skip` counts rows.
Json analyze(const fs::path& path, const ColumnChoice& choice);

}  // namespace driftwalk
