#include "text/table_layout.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/cells.hpp"
#include "text/name_lists.hpp"
#include "text/number.hpp"
#include "text/strings.hpp"
#include "text/table_reading.hpp"

namespace driftwalk {
namespace {

bool has_digit(const TableLine& line) {
  return line.text.find_first_of("0123456789") != std::string::npos;
}

/// The run, up to where a table of numbers gives way to lines of another width that have text in
/// them or a comment above them.
Lines first_table(Lines run) {
  if (run.size() < 3) return run;
  const TableReading lead = best_reading(run.first(2));
  const auto shape = [&](std::size_t k) -> const std::string& {
    return run[k].shape(lead.delimiter);
  };
  if (shape(0) != shape(1) || lead.shape.find('t') != std::string::npos) return run;
  for (std::size_t k = 2; k < run.size(); ++k) {
    const bool differs = !shape(k).empty() && shape(k).size() != lead.shape.size();
    if (differs && (shape(k - 1).empty() || shape(k).find('t') != std::string::npos))
      return run.first(k);
  }
  return run;
}

/// The first run of lines that have nothing but numbers, or the commonest shape of the lines in
/// view. Comments do not end it.
Lines first_run(Lines lines) {
  const TableReading usual = best_reading(lines);
  const auto is_data = [&](const TableLine& line) {
    if (line.shape(usual.delimiter).empty()) return false;
    return line.shape(usual.delimiter) == usual.shape ||
           std::ranges::any_of(kDelimiters, [&](char delimiter) {
             const std::string& shape = line.shape(delimiter);
             return !shape.empty() && shape.find('t') == std::string::npos;
           });
  };
  for (auto end = lines.begin();;) {
    const auto start = std::find_if(end, lines.end(), is_data);
    end = std::find_if(start, lines.end(), [&](const TableLine& line) {
      return !is_data(line) && !line.shape(' ').empty();
    });
    // A row of asterisks may be a number that overflowed, but on its own it is a rule.
    if (start == lines.end() || std::any_of(start, end, has_digit))
      return first_table({start, end});
  }
}

/// The last of `lines` that is no comment, with its cells; null if there is none.
const TableLine* last_row(Lines lines, char delimiter, Cells& cells) {
  for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
    if (split_row(line->text, delimiter, cells)) return &*line;
  }
  cells.clear();
  return nullptr;
}

/// Rows such as 1,5 are two whole numbers or one with a decimal comma. True if they are one, and
/// nothing if the lines do not tell.
std::optional<bool> commas_are_decimal(Lines above, Lines data, bool second_column_wanted) {
  bool padded = false;  // Nobody writes the whole numbers -0 and 05.
  Cells cells;
  for (const TableLine& line : data) {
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
  return std::nullopt;
}

char find_decimal_mark(Lines data, char delimiter) {
  char mark = 0;
  Cells cells;
  for (const TableLine& line : data) {
    if (!split_row(line.text, delimiter, cells)) continue;
    for (const std::string_view written : cells) {
      const std::string cell = without_thousands(written).value_or(std::string(written));
      if (cell.find(',') != std::string_view::npos) {
        if (scan_decimal(cell, ',') && !may_be_thousands(cell)) return ',';
      } else if (cell.find('.') != std::string_view::npos && scan_decimal(cell)) {
        mark = '.';
      }
    }
  }
  return mark;
}

/// Trailing delimiters end real, empty columns if the header has names for them.
void add_empty_columns(Lines above, std::string_view first_row, TableLayout& layout) {
  Cells header, row;
  last_row(above, layout.delimiter, header);
  split_cells(first_row, layout.delimiter, row);
  const std::size_t width = filled_width(header);
  if (width > layout.shape.size() && width <= row.size()) layout.shape.resize(width, ' ');
}

/// Whether the numbers among the cells are 0, 1, 2 and so on, as pandas names columns.
bool counts_from_zero(const Cells& cells) {
  int next = 0;
  return std::ranges::all_of(cells, [&](std::string_view cell) {
    return cell_kind(cell) != CellKind::kNumber || cell == std::to_string(next++);
  });
}

/// Whether the first of `data` is no row, but the numbers that name the columns or the size of the
/// table. A guess leaves a doubt. `is_all` tells that `data` reaches the end of the table.
bool starts_with_non_data(Lines above, Lines data, bool is_all, TableLayout& layout) {
  if (layout.first_rows < 2) return false;
  const std::size_t width = layout.shape.size();
  Cells cells;
  const auto is_all_whole = [&](const TableLine& line) {
    if (!split_row(line.text, layout.delimiter, cells)) return false;
    cells.resize(filled_width(cells));
    return std::ranges::all_of(cells, [](auto cell) { return cell.empty() || is_whole(cell); });
  };
  const Lines next_rows = data.subspan(1, std::min<std::size_t>(data.size() - 1, 50));
  const bool others_have_fractions =
      layout.first_rows > 2 && std::ranges::none_of(next_rows, is_all_whole);
  const bool has_no_fraction = is_all_whole(data[0]);
  const auto headers = find_headers(above, data[0], layout.delimiter, width);
  const bool has_names = !headers.empty() && !headers[0].is_doubtful;
  const bool lacks_corner = cells.size() == width && cells[0].empty() && layout.shape[0] != ' ';
  if (lacks_corner && counts_from_zero(cells)) return true;

  const auto is_length = [&](std::string_view cell) {
    const double excess = scan_real(cell).value_or(0) - static_cast<double>(layout.first_rows - 1);
    return is_all ? excess == 0 && (others_have_fractions || layout.first_rows > 20)
                  : excess >= 0 && others_have_fractions;
  };
  const bool is_size = std::ranges::any_of(cells, is_length) &&
                       (width == 1 || std::ranges::count(cells, std::to_string(width)) > 0);
  const bool stands_out = has_no_fraction && others_have_fractions && !has_names;
  if ((has_no_fraction && (is_size || cells.size() != width)) || (lacks_corner && !has_names) ||
      (stands_out && counts_from_zero(cells))) {
    layout.doubt = data[0].remark("was taken for a header or the table's size, and left out");
    return true;
  }
  if (stands_out) {
    layout.doubt =
        data[0].remark("is the only row of whole numbers; if it is not data, give --skip 1");
  }
  return false;
}

/// A damaged first row must not pass for a title, nor a header be ignored that shows cut numbers.
std::string fault_above(Lines above, const TableLayout& layout) {
  Cells cells;
  const TableLine* line = last_row(above, layout.delimiter, cells);
  if (line == nullptr) return {};
  const std::size_t width = filled_width(cells);
  if (layout.delimiter == ',' && layout.decimal_mark == 0 && width > 1 &&
      width < layout.shape.size()) {
    return line->remark(
        fmt::format("names {} columns but the rows have {}, as if commas were also decimal marks; "
                    "write decimal points, or start a title with #",
                    width, layout.shape.size()));
  }
  bool any_number = false;
  bool all_damaged = width == layout.shape.size();
  for (std::size_t i = 0; i < width && width == layout.shape.size(); ++i) {
    if (layout.shape[i] != 'n') continue;
    any_number = any_number || cell_kind(cells[i]) == CellKind::kNumber;
    all_damaged = all_damaged && resembles_number(cells[i]);
  }
  if (any_number && layout.delimiter != ' ' && counts_from_zero(cells)) return {};
  // Titles come before the header, so "about 1.5" below the name of a lone column is a row.
  const bool annotated =
      layout.shape.size() == 1 && width == 2 && cell_kind(cells[1]) == CellKind::kNumber &&
      last_row(above.first(line - above.data()), ' ', cells) != nullptr && cells.size() == 1;
  if (!any_number && !all_damaged && !annotated) return {};
  return line->remark(
      "may be a title or a damaged row; correct it, or start the line with # if it is not data");
}

/// Whether the line has the numbers of a row, whatever stands in its other columns.
bool has_numbers_of_row(std::string_view text, const TableLayout& layout) {
  Cells cells;
  split_cells(text, layout.delimiter, cells);
  if (layout.delimiter == ' ' && cells.size() != layout.shape.size()) return false;
  for (std::size_t i = 0; i < layout.shape.size(); ++i) {
    if (layout.shape[i] == 'n' && (i >= cells.size() || cell_kind(cells[i]) != CellKind::kNumber))
      return false;
  }
  return true;
}

/// The data with the rows before it that differ only by a note where the others have an empty cell.
Lines with_annotated_rows(Lines above, Lines data, const TableLayout& layout) {
  Cells cells;
  split_cells(data[0].text, layout.delimiter, cells);
  const auto is_row = [&](const TableLine& line) {
    const std::size_t width = line.shape(layout.delimiter).size();
    return width > 0 && width <= cells.size() && has_numbers_of_row(line.text, layout);
  };
  const auto header = std::find_if_not(above.rbegin(), above.rend(), is_row);
  if (header == above.rend() || count_names(*header, layout.delimiter) != cells.size()) return data;
  return {header.base(), data.end()};
}

/// A first row that lacks its last cells must not pass for a line of units.
std::string doubt_below_header(Lines above, const TableLayout& layout) {
  Cells cells;
  const TableLine* line = last_row(above, layout.delimiter, cells);
  if (line == nullptr || layout.headers.empty() || line->number <= layout.headers[0].line.number)
    return {};
  const std::size_t first = layout.shape.find('n');
  if (first >= cells.size() || cell_kind(cells[first]) != CellKind::kNumber) return {};
  return line->remark("is unlike the rows below it, and was left out");
}

/// For the refusal of a name that stands above the table, but in no header.
std::string mention_of(std::string_view name, Lines above) {
  Cells words;
  for (auto line = above.rbegin(); line != above.rend() && !is_whole(name); ++line) {
    const std::string text = comment_text(*line);
    split_cells(text, ' ', words);
    if (std::ranges::count(words, name) > 0)
      return line->remark("has that name, but not in a header with one name for each column");
  }
  return {};
}

}  // namespace

void TableLayout::look_for_lost_rows(const TableLine& line, RowsLost& found) const {
  const auto is_row = [&](std::string_view text) { return has_numbers_of_row(text, *this); };
  if (line.text.find('\n') != std::string::npos) {
    const std::vector<std::string> parts = split(line.text, '\n');
    if (found.fault.empty() && std::ranges::count_if(parts, is_row) > (is_row(line.text) ? 1 : 0)) {
      found.fault = line.remark(
          "has a quote that closes in a later line, with what may be rows inside; remove the "
          "quote, or the line breaks in its cell");
    }
  } else if (found.doubt.empty() && delimiter != ' ' && shape[0] != 'n' &&
             line.shape(delimiter).empty() && is_row(line.text)) {
    found.doubt = line.remark(
        "was left out as a comment, as is any line like it; if it is a row, put its first cell in "
        "quotes");
  }
}

std::optional<TableLayout> find_table(Lookahead& input, std::string_view wanted) {
  Lines lines = input.peek(), data = first_run(lines);
  const auto above = [&] { return Lines(lines.begin(), data.begin()); };
  // Keep in view both the lines above the table and enough of its rows.
  while (!input.sees_end() && 4 * above().size() > 3 * lines.size()) {
    input.drop(lines.size() / 4 + 1);
    data = first_run(lines = input.peek());
  }
  if (data.empty()) return std::nullopt;
  const Lines before_run = above();

  std::string thousands;
  TableReading reading = settled_reading(before_run, data, thousands);
  std::optional<bool> is_decimal = false;
  if (reading.delimiter == ',' && reading.shape.size() == 2 && !reading.is_spaced)
    is_decimal = commas_are_decimal(before_run, data, wanted == "2");
  if (is_decimal.value_or(false)) reading = reading_with(data, ' ');
  TableLayout layout{reading.delimiter, reading.shape};
  layout.thousands = thousands;
  const auto is_row = [&](const TableLine& line) {
    const std::string& shape = line.shape(layout.delimiter);
    return shape == layout.shape || (!shape.empty() && shape.find('t') == std::string::npos &&
                                     (shape.size() == layout.shape.size() || has_digit(line)));
  };
  const auto from_first_row = [&](Lines run) {
    return Lines(std::ranges::find_if(run, is_row), run.end());
  };
  data = from_first_row(data);
  layout.first_rows = std::ranges::count_if(data, is_row);
  layout.decimal_mark = find_decimal_mark(data, layout.delimiter);
  const bool is_all = input.sees_end() || data.end() != lines.end();
  if (starts_with_non_data(above(), data, is_all, layout)) {
    data = from_first_row(data.subspan(1));
  } else {
    data = with_annotated_rows(above(), data, layout);
    add_empty_columns(above(), data[0].text, layout);
    layout.fault = fault_above(above(), layout);
  }
  if (!is_decimal) {
    layout.fault = data[0].remark(
        "may be two columns or have a decimal comma; write decimal points, or put a header line "
        "such as 'energy' or 'step,energy' above the data");
  }
  // A line that was left out with a doubt names nothing, but the lines above it may.
  layout.headers = find_headers(layout.doubt.empty() ? above() : before_run, data[0],
                                layout.delimiter, layout.shape.size());
  if (layout.doubt.empty()) layout.doubt = doubt_below_header(above(), layout);
  layout.mention = mention_of(wanted, above());
  for (const TableLine& line : above()) layout.look_for_lost_rows(line, layout.lost);
  input.drop(above().size());
  return layout;
}

}  // namespace driftwalk
