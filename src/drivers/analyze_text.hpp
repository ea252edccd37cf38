#pragma once

#include <cstdint>
#include <span>

#include "io/json.hpp"
#include "text/column.hpp"

namespace driftwalk {

/// The summary of a column of text. With `finds_skip`, the column is held in memory.
Json analyze_text(const fs::path& path, const ColumnChoice& choice, bool finds_skip);

/// The rows that --skip auto drops. It warns in `summary` if that may be too few.
std::uint64_t rows_to_skip(std::span<const double> values, Json& summary);

[[noreturn]] void fail_as_too_short(const fs::path& path);

}  // namespace driftwalk
