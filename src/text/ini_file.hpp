#pragma once

#include <filesystem>
#include <iosfwd>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

struct IniEntry {
  std::string key;    ///< Lower case, with '-' for '_' and no leading "--".
  std::string value;  ///< Never empty; without its quotes.
  int line;
};

/// The `key = value` lines in file order, each key once. See docs/input-files.md for the syntax.
/// The values of a `repeatable` key are joined with commas.
std::vector<IniEntry> read_ini(const std::filesystem::path& path,
                               const std::set<std::string>& repeatable = {});
std::vector<IniEntry> read_ini(std::istream& stream, std::string_view name,
                               const std::set<std::string>& repeatable = {});

/// `value`, quoted where needed so that `read_ini` gives it back unchanged. Throws InputError for
/// what no file can hold: an empty value, line breaks, binary bytes or text that is not UTF-8.
std::string ini_value(std::string_view value);

}  // namespace driftwalk
