#include "cli/option_values.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "cli/constants.hpp"
#include "cli/laboratory.hpp"
#include "driftwalk/error.hpp"
#include "text/strings.hpp"
#include "text/suggest.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

void check_syntax(Syntax syntax, const std::string& value, const std::string& what) {
  if (syntax == Syntax::count) parse_count(value, what);
  if (syntax == Syntax::integer) parse_integer(value, what);
  if (syntax == Syntax::real) parse_real(value, what);
  if (syntax == Syntax::duration) parse_duration(value, what);
  if (syntax == Syntax::range) parse_range(value, what);
  if (syntax == Syntax::list) parse_list(value, what);
}

/// Expands a leading ~ or ~USER as a shell does. No shell has seen a path in a file, or after '='.
std::string with_home(const std::string& path, const std::string& what) {
  if (!path.starts_with('~')) return path;
  const std::size_t end = std::min(path.size(), path.find('/'));
  const std::string user = path.substr(1, end - 1);
  const char* home = user.empty() ? std::getenv("HOME") : nullptr;
  if (home == nullptr || *home == 0) {
    const passwd* account = user.empty() ? getpwuid(getuid()) : getpwnam(user.c_str());
    if (account == nullptr && end == path.size() && !user.empty()) return path;  // as in ~old
    if (account == nullptr) {
      throw InputError(fmt::format(
          "{0}: there is no home directory for '{1}'; write the path in full, or ./{1} for a "
          "directory of that name",
          what, printable(path.substr(0, end))));
    }
    home = account->pw_dir;
  }
  return home + path.substr(end);
}

/// Other programs write a range as FIRST:LAST:STEP or FIRST:STEP:LAST.
[[noreturn]] void refuse_step(const std::vector<std::string>& parts, const std::string& what) {
  std::string example = "0.9:1.1:5";
  const double first = parse_real(parts[0], what);
  for (const int step : {1, 2}) {
    const std::string& last = parts[3 - step];
    const double steps = std::abs((parse_real(last, what) - first) / parse_real(parts[step], what));
    if (steps > 0.999 && steps < 999.5)
      example = fmt::format("{}:{}:{:.0f}", parts[0], last, steps + 1);
  }
  throw InputError(fmt::format(
      "{}: a range is FIRST:LAST:COUNT, with the number of points and not a step; write {}", what,
      printable(example)));
}

}  // namespace

std::string checked_value(const OptionInfo& option, const std::string& value,
                          const std::string& what) {
  if (option.syntax == Syntax::flag) return parse_flag(value, what) ? "true" : "false";
  if (trim(value).empty())
    throw InputError(what + ": the value is empty; give one, or leave the option out");
  if (option.syntax == Syntax::text || option.syntax == Syntax::formula ||
      option.syntax == Syntax::definitions)
    return value;
  if (option.syntax == Syntax::path) return with_home(value, what);
  std::string word = lower_case(trim(value));
  if (std::ranges::find(option.words, word) != option.words.end()) return word;
  if (option.syntax == Syntax::word) {
    throw InputError(fmt::format("{}: '{}' is unknown; {}", what, printable(value),
                                 near_or_all(word, option.words)));
  }
  if (option.is_numeric() && option.syntax != Syntax::range && option.applies_to("sweep") &&
      value.find(':') != std::string::npos) {
    throw InputError(fmt::format(
        "{0}: '{1}' is a range, which only --alpha and --beta of 'driftwalk scan' take; use "
        "'driftwalk sweep --vary {2}={1}'",
        what, printable(value), option.name));
  }
  try {
    check_syntax(option.syntax, value, what);
  } catch (const InputError& error) {
    if (const Twin* twin = twin_of(option.name); twin != nullptr && word.ends_with(twin->unit))
      throw InputError(
          fmt::format("{}: '{}' has a unit; give the number to --{}, with a --material", what,
                      printable(value), twin->laboratory));
    if (option.words.empty()) throw;
    throw InputError(fmt::format("{} (or give '{}')", error.what(), option.words[0]));
  }
  return std::string(trim(value));
}

bool same_value(const std::string& name, const std::string& one, const std::string& other) {
  if (one == other) return true;
  if (name == "define") return parse_constants(one) == parse_constants(other);
  const OptionInfo& option = option_named(name, name);
  if (std::ranges::count(option.words, one) + std::ranges::count(option.words, other) > 0)
    return false;
  using enum Syntax;
  if (option.syntax == count) return parse_count(one, name) == parse_count(other, name);
  if (option.syntax == range) return parse_range(one, name) == parse_range(other, name);
  const bool is_numeric =
      option.syntax == integer || option.syntax == real || option.syntax == list;
  return is_numeric && parse_list(one, name) == parse_list(other, name);
}

std::vector<double> parse_range(const std::string& text, const std::string& what) {
  const std::vector<std::string> parts = split(text, ':');
  const bool is_list = text.find(',') != std::string::npos && text.find('.') != std::string::npos;
  if (parts.size() == 1 && !is_list) return {parse_real(text, what)};
  if (parts.size() != 3) {
    throw InputError(fmt::format("{}: '{}' is not a range; write FIRST:LAST:COUNT, as in 0.9:1.1:5",
                                 what, printable(text)));
  }
  const double first = parse_real(parts[0], what), last = parse_real(parts[1], what);
  if (std::fmod(parse_real(parts[2], what), 1) != 0) refuse_step(parts, what);
  const std::uint64_t count = parse_count(parts[2], what);
  if (count < 1 || count > 1000 || (count == 1) != (first == last)) {
    throw InputError(fmt::format(
        "{}: '{}' is not a usable range; give two different ends and a COUNT from 2 to 1000", what,
        printable(text)));
  }
  std::vector<double> values;
  for (std::uint64_t k = 0; k + 1 < count; ++k) {
    // Rounded, so that 0.9:1.1:5 holds 0.95 and not 0.9500000000000001.
    values.push_back(
        parse_real(fmt::format("{:.15g}", first + (last - first) * k / (count - 1)), what));
  }
  values.push_back(last);
  return values;
}

std::vector<double> parse_list(const std::string& text, const std::string& what) {
  std::vector<double> values;
  for (const std::string& part : split(text, ',')) values.push_back(parse_real(part, what));
  return values;
}

}  // namespace driftwalk
