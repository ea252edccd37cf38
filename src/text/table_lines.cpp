#include "text/table_lines.hpp"

#include <fmt/format.h>

#include "text/cells.hpp"
#include "text/quotes.hpp"
#include "text/strings.hpp"

namespace driftwalk {

const std::string& TableLine::shape(char delimiter) const {
  if (!shapes) {
    shapes.emplace();
    Cells cells;
    for (std::size_t k = 0; k < kDelimiters.size(); ++k) {
      if (!split_row(text, kDelimiters[k], cells)) continue;
      for (const std::string_view cell : std::span(cells).first(filled_width(cells))) {
        const CellKind kind = cell_kind(cell);
        (*shapes)[k] += cell.empty() ? ' ' : kind == CellKind::kText ? 't' : 'n';
        for (std::size_t i = 0; i < cell.size() && kind == CellKind::kNumber; ++i)
          spaced[k] = spaced[k] || blank_length(cell.substr(i)) > 0;
      }
    }
  }
  return (*shapes)[kDelimiters.find(delimiter)];
}

bool TableLine::has_spaced_number(char delimiter) const {
  return !shape(delimiter).empty() && spaced[kDelimiters.find(delimiter)];
}

std::string TableLine::remark(std::string_view problem) const {
  return fmt::format("line {}: '{}' {}", number, printable(text), problem);
}

std::optional<TableLine> Lookahead::read_line() {
  while (const std::optional<std::string_view> line = reader_.next()) {
    if (line->empty()) continue;
    return TableLine{std::string(*line), reader_.line_number(), reader_.is_indented(),
                     reader_.is_ended()};
  }
  return std::nullopt;
}

bool Lookahead::close_cell(TableLine& line) {
  constexpr std::size_t kLongestCell = 1 << 17;  // Bytes; a spreadsheet's cell holds fewer.
  std::string more;
  for (std::size_t k = 0; more.size() < kLongestCell && line.text.size() < LineReader::kLongestLine;
       ++k) {
    if (k == unused_.size()) {
      std::optional<TableLine> next = read_line();
      if (!next) break;
      unused_.push_back(std::move(*next));
    }
    more.append("\n").append(unused_[k].text);
    const std::string cell = '"' + unused_[k].text;
    const Quoted quoted = scan_quoted(cell);
    if (!quoted.closed) continue;
    if (!quoted.rest.empty() && quoted.rest.find_first_of(kDelimiters) != 0) break;
    line.text += more;
    line.is_ended = unused_[k].is_ended;
    unused_.erase(unused_.begin(), unused_.begin() + static_cast<std::ptrdiff_t>(k) + 1);
    return true;
  }
  return false;
}

Lines Lookahead::peek(std::size_t count) {
  constexpr std::size_t kMostBytes = 1 << 22;
  if (2 * dropped_ > lines_.size()) {
    lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(dropped_));
    dropped_ = 0;
  }
  while (!sees_end_ && lines_.size() - dropped_ < count && bytes_ < kMostBytes) {
    std::optional<TableLine> line = unused_.empty() ? read_line() : std::move(unused_.front());
    if (!unused_.empty()) unused_.pop_front();
    sees_end_ = !line;
    if (!line) break;
    while (ends_in_quoted_cell(line->text) && close_cell(*line)) continue;
    bytes_ += line->text.size();
    lines_.push_back(std::move(*line));
  }
  return Lines(lines_).subspan(dropped_);
}

void Lookahead::drop(std::size_t count) {
  for (; count > 0; --count) bytes_ -= lines_[dropped_++].text.size();
}

}  // namespace driftwalk
