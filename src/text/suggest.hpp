#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

/// The name that `word` most likely misspells or abbreviates, if any is close. Case is ignored.
std::optional<std::string> nearest_name(std::string_view word,
                                        const std::vector<std::string>& names);

/// The end of a message about an unknown word: the near miss, or else all the names.
std::string near_or_all(std::string_view word, const std::vector<std::string>& names);

}  // namespace driftwalk
