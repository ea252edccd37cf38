#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

struct Definition {
  std::string name;  ///< letters, digits and '_', with no digit first
  std::string text;
};

/// NAME=TEXT, any number of times, with commas between. A text may hold commas, but no '='.
/// Throws InputError, which starts with `what` and may show the `example`.
std::vector<Definition> parse_definitions(std::string_view list, std::string_view what,
                                          std::string_view example);

}  // namespace driftwalk
