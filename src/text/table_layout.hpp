#pragma once

#include <optional>
#include <string>
#include <vector>

#include "text/headers.hpp"
#include "text/table_lines.hpp"

namespace driftwalk {

/// How a table is written, as far as its first lines show.
struct TableLayout {
  char delimiter = ' ';
  std::string shape;              ///< Of its rows, as in TableLine.
  char decimal_mark = 0;          ///< 0 if no number has settled it yet.
  std::size_t first_rows = 0;     ///< How many were seen to follow one another.
  std::vector<Header> headers{};  ///< The likeliest first.
  std::string doubt{};            ///< A warning, if the table is read.
  std::string fault{};            ///< An error, likewise.
};

/// Moves on to the first row of the next table, if there is one. With `second_column_wanted`, rows
/// such as 1,5 are two cells unless the file shows otherwise.
std::optional<TableLayout> find_table(Lookahead& input, bool second_column_wanted);

}  // namespace driftwalk
