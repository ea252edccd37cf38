#include "text/table_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "text/cells.hpp"
#include "text/headers.hpp"
#include "text/number.hpp"

namespace driftwalk {
namespace {

std::size_t names_above(Lines above, char delimiter) {
  return above.empty() ? 0 : count_names(above.back(), delimiter);
}

/// Each line may be one number with separators of thousands, or a row of these `columns`. True if
/// it is one, and nothing if the lines do not tell.
std::optional<bool> are_lone_numbers(Lines above, Lines data, const TableReading& columns) {
  std::vector<double> leads;
  bool is_padded = false, is_ragged = false, is_unbroken = false;
  Cells cells;
  for (const TableLine& line : data) {
    if (!split_row(line.text, columns.delimiter, cells)) continue;
    // The first line may give the table's size, and the last be cut short.
    const bool is_inner = &line != &data.front() && &line != &data.back();
    is_ragged = is_ragged || (is_inner && cells.size() != columns.shape.size());
    if (cells.size() < 2) continue;
    leads.push_back(scan_real(cells[0]).value_or(0));
    is_padded = is_padded || (cells[1].size() > 1 && cells[1][0] == '0');
    is_unbroken =
        is_unbroken || (columns.delimiter == ' ' && line.text.find(' ') == std::string::npos);
  }
  const auto is_stride = [&](double a, double b) {
    return b > a && std::abs(b - a - (leads[1] - leads[0])) < 1e-6;
  };
  const bool counts_up =
      leads.size() > 1 && std::ranges::adjacent_find(leads, std::not_fn(is_stride)) == leads.end();
  const std::size_t names = names_above(above, columns.delimiter);
  if (counts_up || (columns.delimiter == ',' && names == columns.shape.size())) return false;
  // A comment of one name may as well be a title.
  const bool has_one_name = names == 1 && !above.back().shape(' ').empty();
  if (is_padded || is_ragged || has_one_name || (is_unbroken && names != columns.shape.size()))
    return true;
  return std::nullopt;
}

}  // namespace

TableReading reading_with(Lines lines, char delimiter) {
  std::map<std::string_view, std::pair<std::ptrdiff_t, bool>> rows;
  for (const TableLine& line : lines) {
    auto& [count, is_spaced] = rows[line.shape(delimiter)];
    ++count;
    is_spaced = is_spaced || line.has_spaced_number(delimiter);
  }
  TableReading best{delimiter, {}, {0, 0}, {0, 0}};
  for (const auto& [shape, found] : rows) {
    const auto [count, is_spaced] = found;
    const std::pair score(count * std::ranges::count(shape, 'n'), -std::ranges::count(shape, 't'));
    if (score > best.score)
      best = {delimiter, std::string(shape), score, {count, score.second}, is_spaced};
  }
  return best;
}

TableReading best_reading(Lines lines) {
  TableReading best = reading_with(lines, ' ');
  for (const char delimiter : kDelimiters.substr(1)) {
    const TableReading other = reading_with(lines, delimiter);
    // Cutting a number at its blanks gives more numbers, so their count says nothing there.
    const auto measure = other.is_spaced ? &TableReading::regularity : &TableReading::score;
    const bool more_specific =
        best.delimiter == ' ' && other.shape.size() > 1 && !(other.is_spaced && delimiter == ',');
    if (other.*measure > best.*measure || (other.*measure == best.*measure && more_specific))
      best = other;
  }
  return best;
}

TableReading settled_reading(Lines above, Lines data, std::string& doubt) {
  TableReading best = best_reading(data), blanks = reading_with(data, ' ');
  if (blanks.is_spaced) return best;
  const auto raise_doubt = [&](const TableReading& taken) {
    doubt = data[0].remark(fmt::format(
        "was read as {} columns, but it is not clear whether its numbers have separators of "
        "thousands; write none, or put a header above it and semicolons between the columns",
        taken.shape.size()));
    return taken;
  };
  std::optional<TableReading> rival;
  for (const char delimiter : {'\t', ','}) {
    TableReading spaced = reading_with(data, delimiter);
    if (!spaced.is_spaced || spaced.shape.size() < 2 || spaced.regularity < blanks.regularity)
      continue;
    if (names_above(above, delimiter) == spaced.shape.size()) return spaced;
    if (spaced.regularity == blanks.regularity) rival = spaced;
  }

  TableReading lone = reading_with(data, '\t');
  const TableReading columns = lone.is_spaced ? blanks : reading_with(data, ',');
  const auto has_thousands = [](const TableLine& line) {
    return without_thousands(line.text).has_value();
  };
  if (lone.shape == "n" && lone.regularity >= columns.regularity &&
      std::ranges::any_of(data, has_thousands)) {
    const std::optional<bool> is_lone = are_lone_numbers(above, data, columns);
    if (is_lone.value_or(false)) return lone;
    return is_lone || columns.shape.size() == 1 ? columns : raise_doubt(columns);
  }
  if (!rival || best.delimiter == ';') return best;
  return names_above(above, ' ') == blanks.shape.size() ? blanks : raise_doubt(best);
}

}  // namespace driftwalk
