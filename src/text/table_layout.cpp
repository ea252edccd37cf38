#include "text/table_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "text/cells.hpp"
#include "text/number.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

using Lines = std::span<const NumberedLine>;

/// The first lines that are not blank: enough for the data to outnumber any titles.
std::vector<NumberedLine> read_head(LineReader& reader) {
  constexpr std::size_t kRows = 1000;
  constexpr std::size_t kBytes = 1 << 22;
  std::vector<NumberedLine> head;
  Cells cells;
  for (std::size_t rows = 0, bytes = 0; rows < kRows && bytes < kBytes;) {
    const std::optional<std::string_view> line = reader.next();
    if (!line) break;
    if (line->empty()) continue;
    if (rows == 0 && bytes > kBytes / 2) {  // So far only comments, of which there may be no end.
      head.clear();
      bytes = 0;
    }
    head.push_back({std::string(*line), reader.line_number()});
    bytes += line->size() + sizeof(NumberedLine);
    if (split_row(*line, ';', cells)) ++rows;
  }
  return head;
}

/// One letter for each cell: 'n' for a number or what stands for one, 't' for text, ' ' if empty.
std::string row_shape(std::string_view line, char delimiter) {
  Cells cells;
  if (!split_row(line, delimiter, cells)) return {};
  cells.resize(filled_width(cells));
  std::string shape;
  for (const std::string_view cell : cells) {
    shape += cell.empty() ? ' ' : cell_kind(cell) == CellKind::kText ? 't' : 'n';
  }
  return shape;
}

/// The kind of row that holds the most numbers when the lines are cut at one delimiter.
struct TableReading {
  char delimiter;
  std::string shape;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> score;  ///< Numbers, then minus the cells of text.
};

TableReading reading_with(Lines lines, char delimiter) {
  std::map<std::string, std::ptrdiff_t> rows;
  for (const NumberedLine& line : lines) ++rows[row_shape(line.text, delimiter)];
  TableReading best{delimiter, {}, {0, 0}};
  for (const auto& [shape, count] : rows) {
    const std::pair score(count * std::count(shape.begin(), shape.end(), 'n'),
                          -std::count(shape.begin(), shape.end(), 't'));
    if (score > best.score) best = {delimiter, shape, score};
  }
  return best;
}

TableReading best_reading(Lines lines) {
  TableReading best = reading_with(lines, ' ');
  for (const char delimiter : {';', '\t', ','}) {
    const TableReading other = reading_with(lines, delimiter);
    const bool more_specific = best.delimiter == ' ' && other.shape.size() > 1;
    if (other.score > best.score || (other.score == best.score && more_specific)) best = other;
  }
  return best;
}

/// The index of the first row that has the usual shape, or nothing but numbers.
std::size_t data_start(Lines lines, const TableReading& reading) {
  const auto is_data = [&](const NumberedLine& line) {
    const std::string shape = row_shape(line.text, reading.delimiter);
    return shape == reading.shape || (!shape.empty() && shape.find('t') == std::string::npos);
  };
  return std::find_if(lines.begin(), lines.end(), is_data) - lines.begin();
}

/// The last of `lines` that is no comment, with its cells; null if there is none.
const NumberedLine* last_row(Lines lines, char delimiter, Cells& cells) {
  for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
    if (split_row(line->text, delimiter, cells)) return &*line;
  }
  cells.clear();
  return nullptr;
}

/// The lines above the data that have a name for each column: plain lines before comments, and
/// near lines before far ones.
std::vector<std::vector<std::string>> find_headers(Lines above, const TableReading& reading) {
  std::vector<std::vector<std::string>> headers;
  Cells cells;
  for (const bool commented : {false, true}) {
    for (auto line = above.rbegin(); line != above.rend(); ++line) {
      const std::string_view text = line->text;
      const std::size_t marks = std::min(text.size(), text.find_first_not_of("#;%!"));
      const bool is_rule = text.find_first_not_of("#;%!-=_+|, \t") == std::string_view::npos;
      if (is_rule || commented != (marks > 0)) continue;
      const std::string_view names = trim(text.substr(marks));
      const auto fits = [&](std::string_view candidate, char delimiter) {
        split_cells(candidate, delimiter, cells);
        return filled_width(cells) == reading.shape.size();
      };
      if ((text[0] == ';' && reading.delimiter == ';' && fits(text, ';')) || fits(names, ';') ||
          fits(names, '\t') || fits(names, ',') || fits(names, ' ')) {
        headers.emplace_back(cells.begin(), cells.begin() + std::ssize(reading.shape));
      }
    }
  }
  return headers;
}

/// Rows such as 1,5 are two whole numbers or one with a decimal comma. True if they are one.
bool commas_are_decimal(Lines above, Lines data, bool second_column_wanted,
                        const LineReader& reader) {
  bool padded = false;  // Nobody writes the whole numbers -0 and 05.
  Cells cells;
  for (const NumberedLine& line : data) {
    if (!split_row(line.text, ',', cells) || !split_row(line.text, ' ', cells)) continue;
    for (const std::string_view cell : cells) {
      const std::size_t comma = cell.find(',');
      if (comma == std::string_view::npos) continue;
      if (!scan_decimal(cell, ',')) return false;
      const bool zero_led =
          cell[comma + 1] == '0' && cell.find_first_of("0123456789", comma + 2) == comma + 2;
      padded = padded || cell.starts_with("-0,") || (zero_led && !may_be_thousands(cell));
    }
  }
  const bool has_header = last_row(above, ',', cells) != nullptr;
  if (has_header && filled_width(cells) == 2) return false;
  const bool one_name = last_row(above, ' ', cells) != nullptr && cells.size() == 1;
  if (padded || (one_name && !second_column_wanted)) return true;
  const bool commented_header = !above.empty() && split(above.back().text, ',').size() == 2;
  if (second_column_wanted || commented_header) return false;
  reader.fail(data[0].number,
              fmt::format("'{}' may be two columns or have a decimal comma; write decimal points, "
                          "or put a header line such as 'energy' or 'step,energy' above the data",
                          printable(data[0].text)));
}

char find_decimal_mark(Lines data, char delimiter) {
  char mark = 0;
  Cells cells;
  for (const NumberedLine& line : data) {
    if (!split_row(line.text, delimiter, cells)) continue;
    for (const std::string_view cell : cells) {
      if (cell.find(',') != std::string_view::npos) {
        if (scan_decimal(cell, ',') && !may_be_thousands(cell)) return ',';
      } else if (cell.find('.') != std::string_view::npos && scan_decimal(cell)) {
        mark = '.';
      }
    }
  }
  return mark;
}

/// Whether no letter comes before the first digit, as in 1.5x, (1.5) or full-width digits.
bool resembles_number(std::string_view cell) {
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const std::string_view wide = cell.substr(i, 3);
    if ((cell[i] >= '0' && cell[i] <= '9') || (wide >= "\uFF10" && wide <= "\uFF19")) return true;
    if (static_cast<unsigned char>(cell[i]) >= 'A') break;
  }
  return false;
}

/// Trailing delimiters end real, empty columns if the header has names for them.
void add_empty_columns(Lines above, std::string_view first_row, TableReading& reading) {
  Cells header, row;
  last_row(above, reading.delimiter, header);
  split_cells(first_row, reading.delimiter, row);
  const std::size_t width = filled_width(header);
  if (width > reading.shape.size() && width <= row.size()) reading.shape.resize(width, ' ');
}

/// A damaged first row must not pass for a title, nor a header be ignored that shows cut numbers.
void check_line_above(Lines above, const TableReading& reading, char decimal_mark,
                      const LineReader& reader) {
  Cells cells;
  const NumberedLine* line = last_row(above, reading.delimiter, cells);
  if (line == nullptr) return;
  const std::size_t width = filled_width(cells);
  if (reading.delimiter == ',' && decimal_mark == 0 && width > 1 && width < reading.shape.size()) {
    reader.fail(line->number,
                fmt::format("'{}' names {} columns but the rows have {}, as if commas were also "
                            "decimal marks; write decimal points, or start a title with #",
                            printable(line->text), width, reading.shape.size()));
  }
  bool any_number = false;
  bool all_damaged = width == reading.shape.size();
  for (std::size_t i = 0; i < width && width == reading.shape.size(); ++i) {
    if (reading.shape[i] != 'n') continue;
    any_number = any_number || cell_kind(cells[i]) == CellKind::kNumber;
    all_damaged = all_damaged && resembles_number(cells[i]);
  }
  // Titles come before the header, so "about 1.5" below the name of a lone column is a row.
  const bool annotated =
      reading.shape.size() == 1 && width == 2 && cell_kind(cells[1]) == CellKind::kNumber &&
      last_row(above.first(line - above.data()), ' ', cells) != nullptr && cells.size() == 1;
  if (any_number || all_damaged || annotated) {
    reader.fail(line->number, fmt::format("'{}' may be a title or a damaged row; correct it, or "
                                          "start the line with # if it is not data",
                                          printable(line->text)));
  }
}

}  // namespace

TableLayout read_layout(LineReader& reader, bool second_column_wanted) {
  const std::vector<NumberedLine> head = read_head(reader);
  const Lines lines = head;
  TableReading reading = best_reading(lines);
  std::size_t start = data_start(lines, reading);
  if (reading.delimiter == ',' && reading.shape.size() == 2 &&
      commas_are_decimal(lines.first(start), lines.subspan(start), second_column_wanted, reader)) {
    reading = reading_with(lines, ' ');
    start = data_start(lines, reading);
  }
  if (head.empty()) reader.fail("the file is empty; give a file with a column of numbers");
  if (reading.shape.empty()) {
    reader.fail(
        fmt::format("no row of numbers up to line {} ('{}'); give numbers such as 1.5, "
                    "separated by spaces, tabs, commas or semicolons",
                    head.back().number, printable(head.back().text)));
  }

  add_empty_columns(lines.first(start), lines[start].text, reading);
  TableLayout layout;
  layout.delimiter = reading.delimiter;
  layout.decimal_mark = find_decimal_mark(lines.subspan(start), reading.delimiter);
  check_line_above(lines.first(start), reading, layout.decimal_mark, reader);
  for (const char kind : reading.shape) layout.numeric.push_back(kind == 'n');
  layout.headers = find_headers(lines.first(start), reading);
  layout.first_rows.assign(head.begin() + static_cast<std::ptrdiff_t>(start), head.end());
  return layout;
}

}  // namespace driftwalk
