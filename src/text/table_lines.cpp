#include "text/table_lines.hpp"

#include <fmt/format.h>

#include "text/cells.hpp"
#include "text/strings.hpp"

namespace driftwalk {

const std::string& TableLine::shape(char delimiter) const {
  if (!shapes) {
    shapes.emplace();
    Cells cells;
    for (std::size_t k = 0; k < kDelimiters.size(); ++k) {
      if (!split_row(text, kDelimiters[k], cells)) continue;
      for (const std::string_view cell : std::span(cells).first(filled_width(cells)))
        (*shapes)[k] += cell.empty() ? ' ' : cell_kind(cell) == CellKind::kText ? 't' : 'n';
    }
  }
  return (*shapes)[kDelimiters.find(delimiter)];
}

std::string TableLine::remark(std::string_view problem) const {
  return fmt::format("line {}: '{}' {}", number, printable(text), problem);
}

Lines Lookahead::peek(std::size_t count) {
  constexpr std::size_t kMostBytes = 1 << 22;
  if (2 * dropped_ > lines_.size()) {
    lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(dropped_));
    dropped_ = 0;
  }
  while (!sees_end_ && lines_.size() - dropped_ < count && bytes_ < kMostBytes) {
    const std::optional<std::string_view> line = reader_.next();
    sees_end_ = !line;
    if (!line || line->empty()) continue;
    lines_.push_back(
        {std::string(*line), reader_.line_number(), reader_.is_indented(), reader_.is_ended()});
    bytes_ += line->size();
  }
  return Lines(lines_).subspan(dropped_);
}

void Lookahead::drop(std::size_t count) {
  for (; count > 0; --count) bytes_ -= lines_[dropped_++].text.size();
}

}  // namespace driftwalk
