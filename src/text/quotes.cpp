#include "text/quotes.hpp"

#include <initializer_list>

namespace driftwalk {
namespace {

/// Word processors pair curly quotes differently by language, so any mark of a kind closes it.
std::size_t curly_length(std::string_view text, bool single) {
  if (single) return text.starts_with("\u2018") || text.starts_with("\u2019") ? 3 : 0;
  for (const std::string_view mark : {"\u201C", "\u201D", "\u201E"}) {
    if (text.starts_with(mark)) return mark.size();
  }
  return 0;
}

}  // namespace

Quoted scan_quoted(std::string_view text) {
  if (text.starts_with('"') || text.starts_with('\'')) {
    for (std::size_t i = 1; i < text.size(); ++i) {
      if (text[i] != text[0]) continue;
      if (i + 1 == text.size() || text[i + 1] != text[0]) {
        return {true, true, text.substr(1, i - 1), text.substr(i + 1)};
      }
      ++i;
    }
    return {true, false, {}, {}};
  }
  for (const bool single : {false, true}) {
    const std::size_t start = curly_length(text, single);
    if (start == 0) continue;
    for (std::size_t i = start; i < text.size(); ++i) {
      if (const std::size_t length = curly_length(text.substr(i), single)) {
        return {true, true, text.substr(start, i - start), text.substr(i + length)};
      }
    }
    return {true, false, {}, {}};
  }
  return {};
}

std::string undoubled(std::string_view inside, char opening) {
  const bool is_straight = opening == '"' || opening == '\'';
  std::string text;
  for (std::size_t i = 0; i < inside.size(); ++i) {
    text += inside[i];
    if (is_straight && inside[i] == opening && inside.substr(i + 1).starts_with(opening)) ++i;
  }
  return text;
}

}  // namespace driftwalk
