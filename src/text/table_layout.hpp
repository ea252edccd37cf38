#pragma once

#include <optional>
#include <string>
#include <vector>

#include "text/headers.hpp"
#include "text/table_lines.hpp"

namespace driftwalk {

/// About the first lines that may be rows, but are not read as such.
struct RowsLost {
  std::string doubt;  ///< A warning.
  std::string fault;  ///< An error.
};

/// How a table is written, as far as its first lines show.
struct TableLayout {
  char delimiter = ' ';
  std::string shape;              ///< Of its rows, as in TableLine.
  char decimal_mark = 0;          ///< 0 if no number has settled it yet.
  std::size_t first_rows = 0;     ///< How many were seen to follow one another.
  std::vector<Header> headers{};  ///< The likeliest first.
  std::string doubt{};            ///< A warning, if the table is read.
  std::string fault{};            ///< An error, likewise.
  std::string thousands{};        ///< A warning that the cells may be parts of numbers.
  std::string mention{};          ///< About a line above that has the wanted name.
  RowsLost lost{};                ///< Above the first row.

  /// A stray quote may swallow rows, and a label that starts like a comment hides one.
  void look_for_lost_rows(const TableLine& line, RowsLost& found) const;
};

/// Moves on to the first row of the next table, if there is one. If the `wanted` column is 2, rows
/// such as 1,5 are two cells unless the file shows otherwise.
std::optional<TableLayout> find_table(Lookahead& input, std::string_view wanted);

}  // namespace driftwalk
