#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "text/line_reader.hpp"

namespace driftwalk {

/// In order of preference. A blank stands for any run of blanks.
inline constexpr std::string_view kDelimiters = " ;\t,";

struct TableLine {
  std::string text;  ///< It has line breaks where a quoted cell has them.
  std::uint64_t number = 0;
  bool is_indented = false;
  bool is_ended = true;  ///< By a line break.
  mutable std::optional<std::array<std::string, kDelimiters.size()>> shapes{};
  mutable std::array<bool, kDelimiters.size()> spaced{};

  /// One letter for each cell: 'n' for a number or what stands for one, 't' for text, ' ' if empty.
  /// A comment has none.
  const std::string& shape(char delimiter) const;

  /// Whether a cell is a number with blanks between its thousands.
  bool has_spaced_number(char delimiter) const;

  /// A message about this line, such as "line 3: 'text' problem".
  std::string remark(std::string_view problem) const;
};

using Lines = std::span<const TableLine>;

/// The lines that are not blank, with a bounded view ahead. Those that a quoted cell spans are one.
class Lookahead {
 public:
  explicit Lookahead(LineReader& reader) : reader_(reader) {}

  /// The next lines: `count` or more unless the file ends or they are very long. They are valid
  /// until the next peek.
  Lines peek(std::size_t count = kWindow);
  void drop(std::size_t count);

  /// Whether the last peek reached the end of the file.
  bool sees_end() const { return sees_end_; }
  const LineReader& reader() const { return reader_; }

 private:
  static constexpr std::size_t kWindow = 2000;

  std::optional<TableLine> read_line();
  /// Adds the lines up to the end of the open cell. False if none comes, as after a stray quote.
  bool close_cell(TableLine& line);

  LineReader& reader_;
  std::deque<TableLine> unused_;  ///< Read in vain in the search for a closing quote.
  std::vector<TableLine> lines_;
  std::size_t dropped_ = 0;
  std::size_t bytes_ = 0;
  bool sees_end_ = false;
};

}  // namespace driftwalk
