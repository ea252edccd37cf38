#include "text/cells.hpp"

#include <algorithm>

#include "text/number.hpp"
#include "text/quotes.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

bool is_comment_mark(char c) { return c == '#' || c == '%' || c == '!'; }

/// These start with '#', and must not be dropped as comments.
bool starts_with_spreadsheet_error(std::string_view text) {
  for (const std::string_view error : {"#N/A", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "#NAME?"}) {
    if (text.starts_with(error)) return true;
  }
  return false;
}

bool starts_table_comment(std::string_view text) {
  return !text.empty() && is_comment_mark(text[0]) && !starts_with_spreadsheet_error(text);
}

/// Where the cell at the start of `text` ends: at a delimiter, a trailing comment or the end.
std::size_t cell_end(std::string_view text, char delimiter) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == delimiter) return i;
    if (text[i] > ' ' && text[i] <= '~') continue;
    const std::size_t blank = blank_length(text.substr(i));
    if (blank > 0 && (delimiter == ' ' || starts_table_comment(text.substr(i + blank)))) return i;
  }
  return text.size();
}

/// The length of the number with no-break spaces between its thousands that starts `text`, or 0.
std::size_t unbroken_number(std::string_view text) {
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  return without_thousands(word) ? word.size() : 0;
}

}  // namespace

void split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.clear();
  const std::string_view whole_line = line;
  while (!line.empty()) {
    const std::string_view padded = line;
    while (const std::size_t blank = blank_length(line)) {
      if (line[0] == '\t' && delimiter == '\t') break;
      line.remove_prefix(blank);
    }
    if (line.empty() || (line.size() < padded.size() && starts_table_comment(line))) return;

    const Quoted quoted = scan_quoted(line);
    const std::size_t start = quoted.closed ? line.size() - quoted.rest.size() : 0;
    std::size_t end = start + cell_end(line.substr(start), delimiter);
    // A no-break space parts the cells of text from a web page, but not a number's thousands.
    if (end < line.size() && static_cast<unsigned char>(line[end]) >= 0x80 &&
        whole_line.find_first_of(" \t") != std::string_view::npos) {
      end = std::max(end, unbroken_number(line));
    }
    const bool enclosed = quoted.closed && trim(line.substr(start, end - start)).empty();
    cells.push_back(trim(enclosed ? quoted.inside : line.substr(0, end)));
    line.remove_prefix(end);
    if (delimiter != ' ' && line.starts_with(delimiter)) {
      line.remove_prefix(1);
      if (line.empty()) cells.emplace_back();
      if (delimiter == '\t' && starts_table_comment(line)) return;
    }
  }
}

bool split_row(std::string_view line, char delimiter, Cells& cells) {
  if (starts_table_comment(line) || (line.starts_with(';') && delimiter != ';')) return false;
  // Grace's directives, and the fence around text copied from Markdown.
  if (line.starts_with('@') || line.starts_with("```")) return false;
  if (line == R"("")") {  // Not a blank row: CSV writers mark a lone missing value this way.
    cells = {line};
    return true;
  }
  split_cells(line, delimiter, cells);
  if (!line.starts_with(';')) return filled_width(cells) > 0;
  // Here the semicolon either starts a comment or ends an empty first cell.
  return std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
    return cell_kind(cell) == CellKind::kNumber || cell_kind(cell) == CellKind::kMissing;
  });
}

bool ends_in_quoted_cell(std::string_view line) {
  if (line.find('"') == std::string_view::npos || starts_table_comment(line)) return false;
  bool starts_cell = true, blanks_delimit = true;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"' && starts_cell) {
      const Quoted quoted = scan_quoted(line.substr(i));
      if (!quoted.closed) return true;
      i = line.size() - quoted.rest.size() - 1;
    }
    if (line[i] == ' ' && starts_table_comment(line.substr(i + 1))) return false;
    const bool delimits = line[i] == ',' || line[i] == ';' || line[i] == '\t';
    blanks_delimit = blanks_delimit && !delimits;
    starts_cell = delimits || (line[i] == ' ' && (starts_cell || blanks_delimit));
  }
  return false;
}

std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

CellKind cell_kind(std::string_view cell) {
  if (cell.empty()) return CellKind::kEmpty;
  if (scan_real(cell) || scan_decimal(cell, ',') || scan_decimal(cell) || without_thousands(cell))
    return CellKind::kNumber;
  const std::string word = lower_case(cell);
  const bool missing = spells_non_finite(cell) || starts_with_spreadsheet_error(cell) ||
                       word == R"("")" || word == "na" || word == "n/a" || word == "null" ||
                       word == "none" || cell.find_first_not_of('*') == std::string_view::npos;
  return missing ? CellKind::kMissing : CellKind::kText;
}

bool resembles_number(std::string_view cell) {
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const std::string_view wide = cell.substr(i, 3);
    if ((cell[i] >= '0' && cell[i] <= '9') || (wide >= "\uFF10" && wide <= "\uFF19")) return true;
    if (static_cast<unsigned char>(cell[i]) >= 'A') break;
  }
  return false;
}

bool is_whole(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string_view::npos;
}

bool may_be_thousands(std::string_view cell) {
  cell.remove_prefix(std::min(cell.size(), cell.find_first_of("0123456789")));
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell.size() == comma + 4 && cell[0] != '0' &&
         cell.find_first_of("eEdD") == std::string_view::npos;
}

}  // namespace driftwalk
