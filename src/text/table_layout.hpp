#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "text/line_reader.hpp"

namespace driftwalk {

struct NumberedLine {
  std::string text;
  std::uint64_t number;
};

/// How a table is written, as far as its first lines show.
struct TableLayout {
  char delimiter = ' ';
  char decimal_mark = 0;                          ///< 0 if no number has settled it yet.
  std::vector<bool> numeric;                      ///< For each column.
  std::vector<std::vector<std::string>> headers;  ///< Lines of column names, the likeliest first.
  std::vector<NumberedLine> first_rows;  ///< Lines already taken from the reader, from the data on.
};

/// Reads a bounded number of lines to find the layout, and throws InputError if it is in doubt.
/// With `second_column_wanted`, rows such as 1,5 are two cells unless the file shows otherwise.
TableLayout read_layout(LineReader& reader, bool second_column_wanted);

}  // namespace driftwalk
