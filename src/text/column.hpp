#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>

namespace driftwalk {

struct ColumnChoice {
  std::string column;      ///< A 1-based number or a header name; empty if not given.
  std::uint64_t skip = 0;  ///< Data rows to drop from the start.
};

/// Passes each value of one column to `take`, in one pass and bounded memory, so pipes work.
/// Throws InputError if there is no value to pass. See docs/input-files.md for the syntax.
void read_column(const std::filesystem::path& path, const ColumnChoice& choice,
                 const std::function<void(double)>& take);
void read_column(std::istream& stream, std::string_view name, const ColumnChoice& choice,
                 const std::function<void(double)>& take);

}  // namespace driftwalk
