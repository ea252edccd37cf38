#include "text/name_lists.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "text/cells.hpp"
#include "text/headers.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

struct NumberedName {
  std::size_t first = 0;
  std::size_t last = 0;
  std::string name;
};

bool take_count(std::string_view& text, std::size_t& count) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  text.remove_prefix(end - text.data());
  return error == std::errc();
}

/// Reads "2: name", "[2] name" or "columns 3-5 --> name : what it is".
std::optional<NumberedName> numbered_name(std::string_view text) {
  const std::size_t digit = text.find_first_of("0123456789");
  if (digit == std::string_view::npos) return std::nullopt;
  const std::string_view label = text.substr(0, digit);
  if (trim(label.substr(0, label.find_first_of("#(["))).find(' ') != std::string_view::npos)
    return std::nullopt;
  text.remove_prefix(digit);
  NumberedName entry;
  if (!take_count(text, entry.first)) return std::nullopt;
  entry.last = entry.first;
  if (std::string_view rest = trim(text); rest.starts_with('-')) {
    rest = trim(rest.substr(1));
    if (take_count(rest, entry.last)) text = rest;
  }
  const std::size_t start = text.find_first_not_of(" \t:=->.)]");
  if (start == 0 || start == std::string_view::npos || entry.last < entry.first)
    return std::nullopt;
  text.remove_prefix(start);
  entry.name = trim(text.substr(
      0, std::min({text.find(": "), text.find(" - "), text.find("  "), text.find('\t')})));
  return resembles_number(entry.name) ? std::nullopt : std::optional(entry);
}

/// Comments that number the columns in order. Others may stand between them. It is certain if the
/// numbers start at 0 or 1, and end with the last column.
NameList numbered_list(Lines comments, std::size_t width) {
  NameList list;
  std::size_t origin = 0, next = 0;
  for (const TableLine& line : comments) {
    const std::optional<NumberedName> entry = numbered_name(comment_text(line));
    if (!entry || entry->last > LineReader::kLongestLine) continue;
    if (list.lines.empty() || entry->first != next) {
      if (list.lines.size() > 1 && (entry->first > 1 || next - origin == width)) continue;
      origin = std::min<std::size_t>(entry->first, 1);
      list = {
          std::vector<std::string>(std::min(entry->first - origin, width)), {}, entry->first > 1};
    }
    next = entry->last + 1;
    list.names.resize(std::min(next - origin, width), entry->name);
    list.lines.push_back(line.number);
  }
  const bool ends_with_rows = next - origin == width;
  if (list.lines.size() < 2 || (list.is_doubtful && !ends_with_rows)) return {};
  list.is_doubtful = list.is_doubtful || !ends_with_rows;
  list.names.resize(width);
  return list;
}

/// The last run of comments of one name each that is as long as the rows are wide, or one shorter
/// if they start with a step number. It is certain if its length is stated above it.
NameList plain_list(Lines comments, std::size_t width, bool has_step) {
  const auto is_name = [](const TableLine& line) {
    const std::string text = comment_text(line);
    return count_names(line, ' ') == 1 && !resembles_number(text) && !text.ends_with(':') &&
           text.find_first_of("=,;") == std::string_view::npos &&
           text.find_first_not_of("-_+*|") != std::string_view::npos;
  };
  NameList list;
  for (auto end = comments.begin(); end != comments.end();) {
    const auto start = std::find_if(end, comments.end(), is_name);
    end = std::find_if_not(start, comments.end(), is_name);
    const std::size_t length = end - start;
    if (length < 2 || (length != width && !(has_step && length + 1 == width))) continue;
    const auto is_stated = [&](std::size_t count) {
      const Lines before = Lines(comments.begin(), start);
      return std::ranges::any_of(
          before.last(std::min<std::size_t>(2, before.size())),
          [&](auto& line) { return comment_text(line) == std::to_string(count); });
    };
    if (is_stated(length - 1)) continue;  // One of the lines is a title, and it may be any.
    list = {std::vector<std::string>(width - length), {}, !is_stated(length)};
    for (const TableLine& line : Lines(start, end)) {
      list.names.emplace_back(comment_text(line));
      list.lines.push_back(line.number);
    }
  }
  return list;
}

}  // namespace

NameList find_name_list(Lines above, const TableLine& row, char delimiter, std::size_t width) {
  const auto text = std::find_if(above.rbegin(), above.rend(), [&](const TableLine& line) {
    return !line.shape(delimiter).empty();
  });
  const Lines comments = above.last(text - above.rbegin());
  NameList list = numbered_list(comments, width);
  if (!list.lines.empty()) return list;
  Cells cells;
  split_cells(row.text, delimiter, cells);
  return plain_list(comments, width, !cells.empty() && is_whole(cells[0]));
}

std::string comment_text(const TableLine& line) {
  std::string_view rest = line.text;
  rest = trim(rest.substr(std::min(rest.size(), rest.find_first_not_of("#;%!"))));
  std::string text;
  while (!rest.empty()) {
    const std::size_t length = std::max<std::size_t>(blank_length(rest), 1);
    text += length > 1 ? ' ' : rest[0];
    rest.remove_prefix(length);
  }
  return text;
}

}  // namespace driftwalk
