#pragma once

#include <cstdint>
#include <string_view>

#include "text/strings.hpp"

namespace driftwalk {

// The parsers ignore the locale and surrounding blanks. They throw InputError with a message that
// starts with `what`, such as "--omega" or "in.ini line 3: omega".

/// A finite number: +1, .5, 1e-3, 1.0D-3 or 1/3.
double parse_real(std::string_view text, std::string_view what);

/// A whole number from 0 to 2^64 - 1, read exactly in any notation: 6, 6.0, 2.5e6 or 1D6.
std::uint64_t parse_count(std::string_view text, std::string_view what);

/// As `parse_count`, from -2^63 to 2^63 - 1.
std::int64_t parse_integer(std::string_view text, std::string_view what);

/// true/false, yes/no, on/off or 1/0, in any case.
bool parse_flag(std::string_view text, std::string_view what);

/// Seconds (zero or more), from a plain number, units as in 1h30m, MM:SS, HH:MM:SS or D-HH:MM:SS.
double parse_duration(std::string_view text, std::string_view what);

}  // namespace driftwalk
