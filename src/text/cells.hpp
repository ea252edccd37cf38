#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace driftwalk {

using Cells = std::vector<std::string_view>;

/// Fills `cells` with the trimmed, unquoted cells of `line`, up to any trailing comment.
/// The delimiter ' ' stands for any run of blanks.
void split_cells(std::string_view line, char delimiter, Cells& cells);

/// As `split_cells` for a line of a table. False for a comment or a line with nothing in its cells.
bool split_row(std::string_view line, char delimiter, Cells& cells);

/// Whether the line ends inside a cell in double quotes, whatever its delimiter is.
bool ends_in_quoted_cell(std::string_view line);

/// The number of cells without the empty ones that trailing delimiters leave.
std::size_t filled_width(const Cells& cells);

enum class CellKind : std::uint8_t {
  kEmpty,
  kNumber,   ///< With either decimal mark, and any separator of thousands.
  kMissing,  ///< What programs write in place of a number: nan, NA, #DIV/0!, ****.
  kText
};

CellKind cell_kind(std::string_view cell);

/// Whether no letter comes before the first digit, as in 1.5x, (1.5) or full-width digits.
bool resembles_number(std::string_view cell);

/// Whether the cell has digits and nothing else.
bool is_whole(std::string_view cell);

/// Whether a number such as 1,234 may have a thousands separator instead of a decimal comma.
bool may_be_thousands(std::string_view cell);

}  // namespace driftwalk
