#include "text/ini_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "driftwalk/error.hpp"
#include "text/line_reader.hpp"
#include "text/quotes.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kLargestIni = 1 << 20;  // Bytes.

bool is_ini_comment(std::string_view text) {
  return text.empty() || text[0] == '#' || text[0] == ';';
}

/// A comment needs a blank before it, so that run#3 stays whole.
std::string_view before_ini_comment(std::string_view text) {
  bool after_blank = true;
  bool in_quotes = false;
  for (std::size_t i = 0; i < text.size();) {
    if (after_blank && !in_quotes && is_ini_comment(text.substr(i))) return trim(text.substr(0, i));
    if (text[i] == '"') in_quotes = !in_quotes;
    const std::size_t blank = blank_length(text.substr(i));
    after_blank = blank > 0;
    i += after_blank ? blank : 1;
  }
  return text;
}

bool is_utf8(std::string_view text) {
  while (const std::size_t length = utf8_length(text)) text.remove_prefix(length);
  return text.empty();
}

std::string normal_key(std::string_view text) {
  if (text.starts_with("--")) text.remove_prefix(2);
  std::string key = lower_case(text);
  std::replace(key.begin(), key.end(), '_', '-');
  return key;
}

/// The value in `text`, which is what follows the '=' of `key`.
std::string entry_value(std::string_view key, std::string_view text, const LineReader& reader) {
  const auto refuse = [&](std::string_view problem) {
    reader.fail(reader.line_number(),
                fmt::format("{}: '{}' {}", printable(key), printable(text), problem));
  };
  constexpr std::string_view kUnclosed = "has an unclosed quote; close it or remove it";
  const Quoted quoted = scan_quoted(text);
  if (!quoted.opened) {
    const std::string_view value = before_ini_comment(text);
    if (std::count(value.begin(), value.end(), '"') % 2 != 0) refuse(kUnclosed);
    return std::string(value);
  }
  if (!quoted.closed) refuse(kUnclosed);
  if (!is_ini_comment(trim(quoted.rest))) {
    refuse("goes on after its closing quote; put the whole value in one pair of quotes");
  }
  return undoubled(quoted.inside, text[0]);
}

}  // namespace

std::vector<IniEntry> read_ini(std::istream& stream, std::string_view name,
                               const std::set<std::string>& repeatable) {
  LineReader reader(stream, name);
  std::vector<IniEntry> entries;
  std::map<std::string, std::size_t> index;
  while (const std::optional<std::string_view> line = reader.next()) {
    if (reader.bytes_read() > kLargestIni) {
      reader.fail("the file is larger than 1 MB; give an input file of 'key = value' lines");
    }
    const std::string_view code = before_ini_comment(*line);
    const std::size_t equals = code.find('=');
    const bool assigns = equals != std::string_view::npos;
    if (code.empty() || (!assigns && code.starts_with('[') && code.ends_with(']'))) continue;

    const int number = static_cast<int>(reader.line_number());
    const std::string key = assigns ? normal_key(trim(code.substr(0, equals))) : "";
    if (key.empty()) {
      reader.fail(number, fmt::format("'{}' has no {}; write 'key = value', or start a comment "
                                      "with #",
                                      printable(code), assigns ? "key" : "'='"));
    }
    const std::string value = entry_value(key, trim(line->substr(equals + 1)), reader);
    if (value.empty()) {
      reader.fail(number, fmt::format("{} has no value; give one (in quotes if it starts with # "
                                      "or ;) or remove the line",
                                      printable(key)));
    }
    if (!is_utf8(value)) {
      reader.fail(number, fmt::format("{}: '{}' is in an unknown code page; save the file as UTF-8",
                                      printable(key), printable(value)));
    }
    const auto [place, is_new] = index.emplace(key, entries.size());
    if (is_new) entries.push_back({key, value, number});
    IniEntry& first = entries[place->second];
    if (!is_new && repeatable.contains(key)) {
      first.value += "," + value;
    } else if (first.value != value) {
      reader.fail(number, fmt::format("{} is '{}' here but '{}' on line {}; remove one of them",
                                      printable(key), printable(value), printable(first.value),
                                      first.line));
    }
  }
  return entries;
}

std::vector<IniEntry> read_ini(const std::filesystem::path& path,
                               const std::set<std::string>& repeatable) {
  std::ifstream stream = open_text(path);
  return read_ini(stream, path.string(), repeatable);
}

std::string ini_value(std::string_view value) {
  const auto unwritable = [](char c) { return c == '\n' || c == '\r' || is_binary_byte(c); };
  if (value.empty() || !is_utf8(value) || std::any_of(value.begin(), value.end(), unwritable)) {
    throw InputError(fmt::format(
        "'{}' cannot be written to an input file; give UTF-8 text that is not empty and "
        "has no line breaks or control characters",
        printable(value)));
  }
  if (value == trim(value) && value.find_first_of("#;\"") == std::string_view::npos &&
      !scan_quoted(value).opened) {
    return std::string(value);
  }
  std::string quoted = "\"";
  for (const char c : value) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace driftwalk
