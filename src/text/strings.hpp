#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace driftwalk {

/// Changes ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// Drops blanks, as `blank_length` defines them, from both ends.
std::string_view trim(std::string_view text);

/// The trimmed pieces between separators: n separators give n + 1 pieces.
std::vector<std::string> split(std::string_view text, char separator);

/// User text made safe for a message: control characters and stray bytes escaped, long text cut.
std::string printable(std::string_view text);

/// Bytes in the blank that `text` starts with, or 0. Blanks are white space (non-breaking and
/// typographic too) and the byte-order marks and Ctrl-Z that joining files leaves behind.
std::size_t blank_length(std::string_view text);

/// Bytes in the UTF-8 character that `text` starts with, or 0 if it is not a valid one.
std::size_t utf8_length(std::string_view text);

}  // namespace driftwalk
