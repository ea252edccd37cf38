#include "text/definitions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "driftwalk/error.hpp"
#include "text/strings.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kLongestName = 40;

bool is_identifier(std::string_view name) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return !name.empty() && name.size() <= kLongestName && !is_digit(name[0]) &&
         std::ranges::all_of(lower_case(name), [&](char c) {
           return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z');
         });
}

/// The end of the first definition. A comma ends it only if another follows, so that a stray one is
/// reported where it stands in its formula.
std::size_t end_of_definition(std::string_view list) {
  const std::size_t own = list.find('=');
  const std::size_t next = own == std::string_view::npos ? own : list.find('=', own + 1);
  const std::size_t comma = next == std::string_view::npos ? next : list.rfind(',', next);
  return comma != std::string_view::npos && comma > own ? comma : list.size();
}

}  // namespace

std::vector<Definition> parse_definitions(std::string_view list, std::string_view what,
                                          std::string_view example) {
  std::vector<Definition> definitions;
  for (std::size_t end = 0; !list.empty(); list.remove_prefix(std::min(end + 1, list.size()))) {
    const std::string_view one = list.substr(0, end = end_of_definition(list));
    const std::size_t equals = one.find('=');
    if (equals == std::string_view::npos || trim(one.substr(equals + 1)).empty()) {
      throw InputError(fmt::format("{}: '{}' needs a name and a formula; write it as {}", what,
                                   printable(one), example));
    }
    const std::string_view name = trim(one.substr(0, equals));
    if (!is_identifier(name)) {
      throw InputError(
          fmt::format("{}: '{}' is no usable name; take up to {} letters, digits and '_', and "
                      "start with a letter",
                      what, printable(name), kLongestName));
    }
    definitions.push_back({std::string(name), std::string(trim(one.substr(equals + 1)))});
  }
  return definitions;
}

}  // namespace driftwalk
