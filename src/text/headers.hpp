#pragma once

#include <string>
#include <vector>

#include "text/table_lines.hpp"

namespace driftwalk {

struct Header {
  std::vector<std::string> names;  ///< One for each column; empty if it has none.
  TableLine line;
  bool is_comment = false;
  bool is_doubtful = false;  ///< It has enough words, but may be a title or units.
};

/// The lines close above a row that may name its `width` columns, the likeliest first.
std::vector<Header> find_headers(Lines above, const TableLine& row, char delimiter,
                                 std::size_t width);

/// How many names the line would give if it were a header with this delimiter.
std::size_t count_names(const TableLine& line, char delimiter);

/// Whether both have the same first name or two others, as the headers of one program's tables do.
bool are_related(const Header& one, const Header& other);

/// The columns that `name` stands for. Case, and a unit in brackets, count only if they have to.
std::vector<std::size_t> columns_named(const Header& header, std::string_view name);

}  // namespace driftwalk
