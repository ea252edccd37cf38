#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace driftwalk {

/// A decimal number held exactly: digits * 10^exponent.
struct Decimal {
  bool negative = false;
  std::string digits;  ///< No leading or trailing zeros, so empty for zero.
  std::int64_t exponent = 0;
};

/// The number that the whole of `text` spells, with `mark` as its decimal mark. A comma counts as
/// a mark only between digits.
std::optional<Decimal> scan_decimal(std::string_view text, char mark = '.');

/// The nearest double to such a number, or nothing if it is not one or overflows.
std::optional<double> scan_real(std::string_view text, char mark = '.');

/// The plain form of a number with separators of thousands, such as 12 345,6 or 12'345; nothing for
/// any other text. Points and commas separate only before a decimal mark, as in 12,345.6.
std::optional<std::string> without_thousands(std::string_view text);

/// Whether `text` is one of the ways in which programs print NaN and infinity.
bool spells_non_finite(std::string_view text);

}  // namespace driftwalk
