#include "text/column.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/cells.hpp"
#include "text/line_reader.hpp"
#include "text/number.hpp"
#include "text/strings.hpp"
#include "text/suggest.hpp"
#include "text/table_layout.hpp"

namespace driftwalk {
namespace {

std::string list_columns(const TableLayout& layout) {
  constexpr std::size_t kMostListed = 30;
  const std::size_t width = layout.numeric.size();
  std::string list = fmt::format("{} column{}", width, width == 1 ? "" : "s");
  if (layout.headers.empty()) return list + " and no header";
  for (std::size_t i = 0; i < std::min(width, kMostListed); ++i) {
    list += fmt::format("{}{} {}", i == 0 ? " (" : ", ", i + 1, printable(layout.headers[0][i]));
  }
  return list + (width > kMostListed ? ", ...)" : ")");
}

std::optional<std::size_t> find_named_column(std::string_view name, const TableLayout& layout,
                                             const LineReader& reader) {
  for (const std::vector<std::string>& header : layout.headers) {
    for (const bool exact : {true, false}) {
      const auto matches = [&](const std::string& other) {
        return exact ? other == name : lower_case(other) == lower_case(name);
      };
      const auto found = std::find_if(header.begin(), header.end(), matches);
      if (found == header.end()) continue;
      if (std::any_of(found + 1, header.end(), matches)) {
        reader.fail(fmt::format("'{}' names more than one of the {}; give --column a number",
                                printable(name), list_columns(layout)));
      }
      return found - header.begin();
    }
  }
  return std::nullopt;
}

/// The 0-based index of the column that `wanted` numbers or names.
std::size_t choose_column(std::string_view wanted, const TableLayout& layout,
                          const LineReader& reader) {
  const std::size_t width = layout.numeric.size();
  if (wanted.empty()) {
    if (width == 1) return 0;
    reader.fail(fmt::format("the file has {}; choose one with --column", list_columns(layout)));
  }
  if (wanted.find_first_not_of("0123456789") == std::string_view::npos) {
    const double number = scan_real(wanted).value_or(0);
    if (number >= 1 && number <= width) return static_cast<std::size_t>(number) - 1;
  } else if (const std::optional<std::size_t> index = find_named_column(wanted, layout, reader)) {
    return *index;
  }
  const auto near = layout.headers.empty() ? std::nullopt : nearest_name(wanted, layout.headers[0]);
  reader.fail(fmt::format("there is no column '{}': the file has {}; {}", printable(wanted),
                          list_columns(layout),
                          near ? fmt::format("did you mean --column '{}'?", printable(*near))
                               : fmt::format("give --column a number from 1 to {}", width)));
}

/// Checks each line against the layout and picks the value out of it.
class RowParser {
 public:
  RowParser(const TableLayout& layout, std::size_t column, const LineReader& reader)
      : layout_(layout), column_(column), reader_(reader), mark_(layout.decimal_mark) {}

  /// False if the line is not a data row.
  bool load(std::string_view line, std::uint64_t number) {
    line_ = line;
    number_ = number;
    return split_row(line, layout_.delimiter, cells_);
  }

  double value() {
    const std::size_t width = layout_.numeric.size();
    if (cells_.size() < width || filled_width(cells_) > width) {
      refuse(line_, fmt::format("has {} column(s) where other rows have {}; correct the row, or "
                                "start it with # if it is not data",
                                filled_width(cells_), width));
    }
    // A row such as "mean 1.5" has a good number in the chosen column.
    for (std::size_t i = 0; i < width; ++i) {
      const std::string_view cell = cells_[i];
      if (i == column_ || !layout_.numeric[i] || cell.empty()) continue;
      const bool ends_in_digit = cell.back() >= '0' && cell.back() <= '9';
      if ((cell[0] > '9' || !ends_in_digit) && cell_kind(cell) == CellKind::kText) refuse_cell(i);
    }
    const std::string_view cell = cells_[column_];
    const char mark = cell.find('.') != std::string_view::npos   ? '.'
                      : cell.find(',') != std::string_view::npos ? ','
                                                                 : '\0';
    const std::optional<double> result = scan_real(cell, mark == ',' ? ',' : '.');
    if (!result) refuse_cell(column_);
    if (mark != 0 && mark != mark_) adopt_mark(mark, cell);
    return *result;
  }

 private:
  [[noreturn]] void refuse(std::string_view text, std::string_view problem) const {
    reader_.fail(number_, fmt::format("'{}' {}", printable(text), problem));
  }

  [[noreturn]] void refuse_cell(std::size_t index) const {
    const std::string_view cell = cells_[index];
    if (cell.empty()) {
      refuse(line_, fmt::format("has nothing in column {}; fill in or remove the row", index + 1));
    }
    const char* cause = spells_non_finite(cell)                ? "is not finite"
                        : cell_kind(cell) == CellKind::kNumber ? "is too large"
                                                               : "is not a number";
    refuse(cell, fmt::format("in column {} {}; correct the row, or start it with # to leave it out",
                             index + 1, cause));
  }

  void adopt_mark(char mark, std::string_view cell) {
    if (mark_ != 0) {
      refuse(cell, fmt::format("has '{}' where other numbers have '{}'; write decimal points "
                               "throughout, and no thousands separators",
                               mark, mark_));
    }
    // Spreadsheets separate by semicolons where the comma is the decimal mark.
    if (mark == ',' && layout_.delimiter != ';' && may_be_thousands(cell)) {
      refuse(cell,
             "may have a decimal comma or a thousands separator; write decimal points, and "
             "no thousands separators");
    }
    mark_ = mark;
  }

  const TableLayout& layout_;
  std::size_t column_;
  const LineReader& reader_;
  char mark_;
  std::string_view line_;
  std::uint64_t number_ = 0;
  Cells cells_;
};

}  // namespace

void read_column(std::istream& stream, std::string_view name, const ColumnChoice& choice,
                 const std::function<void(double)>& take) {
  LineReader reader(stream, name);
  const std::string_view wanted = trim(choice.column);
  const TableLayout layout = read_layout(reader, wanted == "2");
  RowParser row(layout, choose_column(wanted, layout, reader), reader);

  std::uint64_t rows = 0;
  const auto read_line = [&](std::string_view line, std::uint64_t number) {
    if (row.load(line, number) && ++rows > choice.skip) take(row.value());
  };
  for (const NumberedLine& line : layout.first_rows) read_line(line.text, line.number);
  while (const auto line = reader.next()) read_line(*line, reader.line_number());
  if (rows <= choice.skip) {
    reader.fail(
        fmt::format("skipping {} rows leaves none of the {}; skip fewer", choice.skip, rows));
  }
}

void read_column(const std::filesystem::path& path, const ColumnChoice& choice,
                 const std::function<void(double)>& take) {
  std::ifstream stream = open_text(path);
  read_column(stream, path.string(), choice, take);
}

}  // namespace driftwalk
