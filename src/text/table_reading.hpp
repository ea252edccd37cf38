#pragma once

// Which delimiter the lines of a table have.

#include <string>
#include <utility>

#include "text/table_lines.hpp"

namespace driftwalk {

/// The kind of row that holds the most numbers when the lines are cut at one delimiter.
struct TableReading {
  char delimiter;
  std::string shape;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> score;       ///< Numbers, then minus the cells of text.
  std::pair<std::ptrdiff_t, std::ptrdiff_t> regularity;  ///< Rows, then likewise.
  bool is_spaced = false;  ///< Whether some of its numbers have blanks between their thousands.
};

TableReading reading_with(Lines lines, char delimiter);
TableReading best_reading(Lines lines);

/// The best reading of rows such as 12 345.6, which are one number or two, given the lines above
/// them. Sets `doubt` to a warning if nothing settles that.
TableReading settled_reading(Lines above, Lines data, std::string& doubt);

}  // namespace driftwalk
