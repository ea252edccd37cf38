#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

struct ColumnChoice {
  std::string column;       ///< A 1-based number or a header name; empty if not given.
  std::uint64_t skip = 0;   ///< Data rows to drop from the start.
  std::string weights{};    ///< As `column`.
  std::uint64_t table = 0;  ///< From 1, among those that have the column; 0 if there must be one.
};

struct TextSample {
  double value;
  double weight;  ///< 1 without a column of weights.
  std::uint64_t line;
};

struct ColumnName {
  std::size_t number = 0;  ///< From 1.
  std::string name;        ///< Empty if it has none for certain.
};

struct ColumnsRead {
  ColumnName values;
  std::optional<ColumnName> weights;
  std::vector<std::string> warnings;
};

/// Passes each value of one column to `take`, in one pass and bounded memory, so pipes work.
/// Throws InputError if there is no value to pass. See docs/input-files.md for the syntax.
ColumnsRead read_column(const std::filesystem::path& path, const ColumnChoice& choice,
                        const std::function<void(const TextSample&)>& take);
ColumnsRead read_column(std::istream& stream, std::string_view name, const ColumnChoice& choice,
                        const std::function<void(const TextSample&)>& take);

}  // namespace driftwalk
