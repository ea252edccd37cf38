#pragma once

// Headers that name one column in each comment line.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "text/table_lines.hpp"

namespace driftwalk {

struct NameList {
  std::vector<std::string> names;    ///< One for each column; empty if it has none.
  std::vector<std::uint64_t> lines;  ///< The numbers of those that it takes up; none if no list.
  bool is_doubtful = false;          ///< Nothing confirms which name is that of which column.
};

/// The list in the comments right above a row of `width` columns.
NameList find_name_list(Lines above, const TableLine& row, char delimiter, std::size_t width);

/// The line without the comment marks at its start, and with plain spaces for typographic ones.
std::string comment_text(const TableLine& line);

}  // namespace driftwalk
