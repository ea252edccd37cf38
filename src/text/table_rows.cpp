#include "text/table_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/number.hpp"

namespace driftwalk {

/// True if the line has the table's width, and no text where numbers belong.
bool TableRows::load(const TableLine& line) {
  const std::string& shape = layout_.shape;
  if (!split_row(line.text, layout_.delimiter, cells_)) return false;
  if (cells_.size() < shape.size() || filled_width(cells_) > shape.size()) return false;
  for (std::size_t i = 0; i < shape.size(); ++i) {
    const std::string_view cell = cells_[i];
    if (shape[i] != 'n' || cell.empty()) continue;
    const bool ends_in_digit = cell.back() >= '0' && cell.back() <= '9';
    if ((cell[0] > '9' || !ends_in_digit) && cell_kind(cell) == CellKind::kText) return false;
  }
  return true;
}

/// The first number of the loaded row, which is often the step or the time.
double TableRows::counter() const {
  const char mark = layout_.decimal_mark == ',' ? ',' : '.';
  const std::string_view cell = cells_[layout_.shape.find('n')];
  if (const std::optional<double> value = scan_real(cell, mark)) return *value;
  return scan_real(without_thousands(cell).value_or(""), mark).value_or(NAN);
}

bool TableRows::resembles_row(const TableLine& line) {
  const std::string& shape = line.shape(layout_.delimiter);
  split_row(line.text, layout_.delimiter, cells_);
  return resembles_number(cells_[0]) ||
         (shape.size() == layout_.shape.size() &&
          2 * std::ranges::count(shape, 'n') >= std::ranges::count(layout_.shape, 'n'));
}

void TableRows::look_for_lost_rows(Lines lines) {
  for (const TableLine& line : lines) layout_.look_for_lost_rows(line, lost_);
  if (is_strict_ && !lost_.fault.empty()) input_.reader().fail_at(lost_.fault);
}

/// Passes the lines up to the next row, or returns false if the table ends with them. It goes on
/// after comments and its own header, and after other text if its first column goes on counting.
bool TableRows::cross_gap() {
  const Lines ahead = input_.peek();
  const auto is_text = [&](const TableLine& line) {
    return !line.shape(layout_.delimiter).empty();
  };
  const auto row = std::ranges::find_if(ahead, [&](const TableLine& line) { return load(line); });
  const Lines gap(ahead.begin(), row);
  look_for_lost_rows(gap);
  const auto text = std::ranges::find_if(gap, is_text);
  const auto texts = std::ranges::count_if(gap, is_text);
  if (row == ahead.end() && texts == 0) {
    // If more is to come, the last comments may be its header.
    input_.drop(input_.sees_end() ? gap.size() : gap.size() / 2 + 1);
    return true;
  }

  bool goes_on = row != ahead.end();
  const bool counts_on =
      goes_on && layout_.shape.size() > 1 && counts_up_ && rows_ > 0 && counter() > last_counter_;
  std::optional<Header> header;
  if (goes_on && !layout_.headers.empty()) {
    for (const Header& found : find_headers(gap, *row, layout_.delimiter, layout_.shape.size())) {
      if (!header && are_related(found, layout_.headers[0])) header = found;
    }
  }
  if (header) {
    const auto is_damaged_row = [&](const TableLine& line) {
      return is_text(line) && line.number != header->line.number && resembles_row(line);
    };
    goes_on = header->names == layout_.headers[0].names &&
              (texts == (header->is_comment ? 0 : 1) ||
               (counts_on && std::ranges::none_of(gap, is_damaged_row)));
  } else if (goes_on && texts > 0 && !resembles_row(*text)) {
    goes_on = counts_on;
  } else if (goes_on && texts > 0 && is_strict_) {
    const std::size_t width = text->shape(layout_.delimiter).size();
    input_.reader().fail_at(text->remark(fmt::format(
        "has {}; correct the row, or start it with # if it is not data",
        width == layout_.shape.size()
            ? "text where other rows have a number"
            : fmt::format("{} column(s) where other rows have {}", width, layout_.shape.size()))));
  }
  if (goes_on) {
    if (texts > 0 && interruptions_ == 0) first_interruption_ = *text;
    interruptions_ += texts;
    input_.drop(gap.size());
  } else if (texts > 0 && resembles_row(*text)) {
    doubtful_end_ =
        text->remark("is unlike the rows above it, so the table was taken to end there");
    const auto after = std::find_if(text + 1, gap.end(), is_text);
    if (after == gap.end() || after->shape(layout_.delimiter) != text->shape(layout_.delimiter))
      input_.drop(text - gap.begin() + 1);  // Alone, it does not start another table.
  }
  return goes_on;
}

const TableLine* TableRows::next() {
  for (Lines ahead = input_.peek(1); !ahead.empty(); ahead = input_.peek(1)) {
    if (load(ahead[0])) {
      if (rows_ == 0 || ahead[0].text.find('\n') != std::string::npos)
        look_for_lost_rows(ahead.first(1));
      if (counts_up_) {
        counts_up_ = rows_ == 0 || counter() > last_counter_;
        last_counter_ = counter();
      }
      ++rows_;
      input_.drop(1);
      return ahead.data();
    }
    if (!cross_gap()) break;
  }
  if (rows_ == 0 && !input_.peek(1).empty()) input_.drop(1);  // Or it would be found again.
  return nullptr;
}

std::vector<std::string> TableRows::warnings() const {
  std::vector<std::string> found;
  if (interruptions_ > 0) {
    found.push_back(first_interruption_.remark(fmt::format(
        "interrupts the table; the rows around {} were read as one series",
        interruptions_ == 1 ? "it" : fmt::format("it and {} more lines", interruptions_ - 1))));
  }
  if (!lost_.doubt.empty()) found.push_back(lost_.doubt);
  if (!doubtful_end_.empty()) found.push_back(doubtful_end_);
  return found;
}

}  // namespace driftwalk
