#include "text/column.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "text/number.hpp"
#include "text/strings.hpp"
#include "text/suggest.hpp"
#include "text/table_rows.hpp"

namespace driftwalk {
namespace {

using Warnings = std::vector<std::string>;

std::string list_columns(const TableLayout& layout) {
  constexpr std::size_t kMostListed = 30;
  const std::size_t width = layout.shape.size();
  std::string list = fmt::format("{} column{}", width, width == 1 ? "" : "s");
  if (layout.headers.empty()) return list + " and no header";
  for (std::size_t i = 0; i < std::min(width, kMostListed); ++i) {
    const std::string& name = layout.headers[0].names[i];
    list += fmt::format("{}{} {}", i == 0 ? " (" : ", ", i + 1,
                        name.empty() ? "unnamed" : printable(name));
  }
  return list + (width > kMostListed ? ", ...)" : ")");
}

/// The column that `wanted` numbers or names, if the table has it.
std::optional<ColumnName> find_column(std::string_view wanted, std::string_view option,
                                      const TableLayout& layout, const LineReader& reader,
                                      Warnings& warnings) {
  const std::size_t width = layout.shape.size();
  const double number = wanted.empty()     ? (width == 1 ? 1 : 0)
                        : is_whole(wanted) ? scan_real(wanted).value_or(0)
                                           : 0;
  std::optional<ColumnName> column;
  if (number >= 1 && number <= width) {
    column = {static_cast<std::size_t>(number), ""};
    if (!layout.headers.empty() && !layout.headers[0].is_doubtful)
      column->name = layout.headers[0].names[column->number - 1];
  }
  for (const Header& header : layout.headers) {
    const std::vector<std::size_t> found = columns_named(header, wanted);
    if (wanted.empty() || found.empty() || (column && column->number == found[0] + 1)) continue;
    if (column) {
      // A header on a line of its own outranks a title, but one comment is as good as another.
      const bool is_rival = is_whole(wanted) || layout.headers[0].is_comment;
      if (!is_rival || header.is_doubtful) continue;
      warnings.push_back(
          header.line.remark(fmt::format("has '{}' over column {}, but column {} was read",
                                         printable(wanted), found[0] + 1, column->number)));
      break;
    }
    if (found.size() > 1) {
      reader.fail(fmt::format("'{}' names more than one of the {}; give {} a number",
                              printable(wanted), list_columns(layout), option));
    }
    column = {found[0] + 1, header.names[found[0]]};
    if (header.is_doubtful || &header != layout.headers.data()) {
      warnings.push_back(header.line.remark(
          fmt::format("was taken for the header, which makes '{}' column {}; if it is not, give {} "
                      "a number",
                      printable(wanted), column->number, option)));
    }
  }
  return column;
}

[[noreturn]] void refuse_column(std::string_view wanted, std::string_view option,
                                const TableLayout& layout, const LineReader& reader) {
  if (!layout.fault.empty()) reader.fail_at(layout.fault);
  const std::string columns =
      list_columns(layout) + (layout.thousands.empty() ? "" : " (" + layout.thousands + ")");
  if (wanted.empty())
    reader.fail(fmt::format("the table has {}; choose one with {}", columns, option));
  const auto near =
      layout.headers.empty() ? std::nullopt : nearest_name(wanted, layout.headers[0].names);
  const bool is_mentioned = option == "--column" && !layout.mention.empty();
  reader.fail(
      fmt::format("there is no column '{}': the table has {}{}; {}", printable(wanted), columns,
                  is_mentioned ? ", and " + layout.mention : "",
                  near && !near->empty()
                      ? fmt::format("did you mean {} '{}'?", option, printable(*near))
                      : fmt::format("give {} a number from 1 to {}", option, layout.shape.size())));
}

/// Reads the cells of one column as numbers.
class CellParser {
 public:
  CellParser(const TableLayout& layout, std::size_t number, const LineReader& reader)
      : layout_(layout), number_(number), reader_(reader), mark_(layout.decimal_mark) {}

  /// Nothing for the stump of a number that a killed writer left at the end of the file.
  std::optional<double> read(const TableLine& line, const Cells& cells, Warnings& warnings) {
    const std::optional<std::string> plain = without_thousands(cells[number_ - 1]);
    const std::string_view cell = plain ? *plain : cells[number_ - 1];
    const std::size_t place = std::min({cell.size(), cell.find('.'), cell.find(',')});
    const char mark = place < cell.size() ? cell[place] : '\0';
    const std::optional<double> value = scan_real(cell, mark == ',' ? ',' : '.');
    const std::size_t tail = cell.size() - place;
    if (!line.is_ended && number_ == cells.size() && count_ >= 4 && tail < shortest_tail_ &&
        cell_kind(cell) != CellKind::kMissing) {
      const bool is_cut = !value || shortest_tail_ == longest_tail_;
      warnings.push_back(line.remark(is_cut ? "is cut short, and was left out"
                                            : "may be cut short; if so, delete it"));
      if (is_cut) return std::nullopt;
    }
    if (cell.empty()) {
      reader_.fail_at(
          line.remark(fmt::format("has nothing in column {}; fill in or remove the row", number_)));
    }
    if (!value) {
      const char* cause = spells_non_finite(cell)                ? "is not finite"
                          : cell_kind(cell) == CellKind::kNumber ? "is too large"
                                                                 : "is not a number";
      refuse(line, cell,
             fmt::format("in column {} {}; correct the row, or start it with # to leave it out",
                         number_, cause));
    }
    if (mark != 0 && mark != mark_) adopt_mark(mark, line, cell);
    ++count_;
    shortest_tail_ = std::min(shortest_tail_, tail);
    longest_tail_ = std::max(longest_tail_, tail);
    return value;
  }

 private:
  [[noreturn]] void refuse(const TableLine& line, std::string_view cell,
                           std::string_view problem) const {
    reader_.fail(line.number, fmt::format("'{}' {}", printable(cell), problem));
  }

  void adopt_mark(char mark, const TableLine& line, std::string_view cell) {
    if (mark_ != 0) {
      refuse(line, cell,
             fmt::format("has '{}' where other numbers have '{}'; write decimal points "
                         "throughout, and no thousands separators",
                         mark, mark_));
    }
    // Spreadsheets separate by semicolons where the comma is the decimal mark.
    if (mark == ',' && layout_.delimiter != ';' && may_be_thousands(cell)) {
      refuse(line, cell,
             "may have a decimal comma or a thousands separator; write decimal points, and "
             "no thousands separators");
    }
    mark_ = mark;
  }

  const TableLayout& layout_;
  std::size_t number_;
  const LineReader& reader_;
  char mark_;
  std::uint64_t count_ = 0;
  std::size_t shortest_tail_ = SIZE_MAX;  ///< Characters from the decimal mark on.
  std::size_t longest_tail_ = 0;
};

void read_rows(TableRows& rows, const TableLayout& layout, const ColumnChoice& choice,
               const LineReader& reader, ColumnsRead& result,
               const std::function<void(const TextSample&)>& take) {
  if (!layout.fault.empty()) reader.fail_at(layout.fault);
  Warnings& warnings = result.warnings;
  if (!layout.doubt.empty() && choice.skip == 0) warnings.push_back(layout.doubt);
  if (!layout.thousands.empty()) warnings.push_back(layout.thousands);
  if (const std::string_view wanted = trim(choice.weights); !wanted.empty()) {
    result.weights = find_column(wanted, "--weights", layout, reader, warnings);
    if (!result.weights) refuse_column(wanted, "--weights", layout, reader);
    if (result.weights->number == result.values.number)
      reader.fail("--weights and --column name the same column; give each its own");
  }
  CellParser values(layout, result.values.number, reader);
  CellParser weights(layout, result.weights.value_or(result.values).number, reader);
  std::uint64_t count = 0;
  while (const TableLine* line = rows.next()) {
    if (++count <= choice.skip) continue;
    const std::optional<double> value = values.read(*line, rows.cells(), warnings);
    const std::optional<double> weight =
        result.weights ? weights.read(*line, rows.cells(), warnings) : 1;
    if (weight && *weight < 0)
      reader.fail_at(line->remark("has a negative weight; check --weights"));
    if (value && weight) take({*value, *weight, line->number});
  }
  if (count <= choice.skip) {
    reader.fail(
        fmt::format("skipping {} rows leaves none of the {}; skip fewer", choice.skip, count));
  }
  for (const std::string& warning : rows.warnings()) warnings.push_back(warning);
}

}  // namespace

ColumnsRead read_column(std::istream& stream, std::string_view name, const ColumnChoice& choice,
                        const std::function<void(const TextSample&)>& take) {
  constexpr std::uint64_t kMostListed = 12;
  LineReader reader(stream, name);
  Lookahead input(reader);
  if (input.peek(1).empty()) reader.fail("the file is empty; give a file with a column of numbers");
  const std::string_view wanted = trim(choice.column);
  ColumnsRead result;
  std::optional<TableLayout> largest;
  std::string shape, list;  // Of the first table that has the column, and of all that do.
  std::uint64_t tables = 0;
  while (const std::optional<TableLayout> layout = find_table(input, wanted)) {
    const std::uint64_t first_line = input.peek(1)[0].number;
    // The closing lines of a log have numbers in them too.
    const bool is_remark = tables > 0 && is_whole(wanted) && layout->shape != shape &&
                           layout->shape.find('t') != std::string::npos &&
                           layout->first_rows < std::min<std::size_t>(8, largest->first_rows);
    Warnings doubts;
    const auto column =
        is_remark ? std::nullopt : find_column(wanted, "--column", *layout, reader, doubts);
    if (column && ++tables == 1) shape = layout->shape;
    if (!largest || layout->first_rows > largest->first_rows) largest = layout;
    const bool is_chosen = column && tables == std::max<std::uint64_t>(choice.table, 1);
    TableRows rows(input, *layout, is_chosen);
    if (is_chosen) {
      result = {*column, std::nullopt, doubts};
      read_rows(rows, *layout, choice, reader, result, take);
      if (choice.table > 0) return result;
    } else {
      while (rows.next() != nullptr) continue;
    }
    if (column && tables <= kMostListed)
      list += fmt::format("{}{} from line {}", tables == 1 ? "" : ", ", tables, first_line);
    if (!column && layout->shape == shape) {
      result.warnings.push_back(fmt::format(
          "line {}: more rows start here, and were not read since no header has '{}' over them",
          first_line, printable(wanted)));
      shape.clear();
    }
  }
  if (!largest) {
    reader.fail(
        "there is no row of numbers; give numbers such as 1.5, separated by spaces, tabs, commas "
        "or semicolons");
  }
  if (tables == 0 || (wanted.empty() && largest->shape.size() > 1))
    refuse_column(wanted, "--column", *largest, reader);
  if (tables > 1 || choice.table > 1) {
    reader.fail(fmt::format(
        "{} that column ({}{}); choose one with --table, or start the lines between with # if the "
        "rows belong together",
        tables == 1 ? "only 1 table has" : fmt::format("{} tables have", tables), list,
        tables > kMostListed ? ", ..." : ""));
  }
  return result;
}

ColumnsRead read_column(const std::filesystem::path& path, const ColumnChoice& choice,
                        const std::function<void(const TextSample&)>& take) {
  std::ifstream stream = open_text(path);
  return read_column(stream, path.string(), choice, take);
}

}  // namespace driftwalk
