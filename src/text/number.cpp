#include "text/number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "text/strings.hpp"

namespace driftwalk {
namespace {

/// Removes a leading sign and tells whether it was a minus. Documents use U+2212 or an en dash.
bool take_minus(std::string_view& text) {
  for (const std::string_view sign : {"+", "-", "\u2212", "\u2013"}) {
    if (text.starts_with(sign)) {
      text.remove_prefix(sign.size());
      return sign != "+";
    }
  }
  return false;
}

std::string_view take_digits(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

}  // namespace

std::optional<Decimal> scan_decimal(std::string_view text, char mark) {
  Decimal number;
  number.negative = take_minus(text);
  const std::string_view whole = take_digits(text);
  std::string_view fraction;
  if (text.starts_with(mark)) {
    text.remove_prefix(1);
    fraction = take_digits(text);
    if (mark == ',' && (whole.empty() || fraction.empty())) return std::nullopt;
  }
  if (whole.empty() && fraction.empty()) return std::nullopt;
  if (text.find_first_of("eEdD") == 0) {
    text.remove_prefix(1);
    const bool minus = take_minus(text);
    const std::string_view power = take_digits(text);
    if (power.empty()) return std::nullopt;
    constexpr std::int64_t kSaturated = 1'000'000'000'000;  // Beyond any count of digits.
    for (const char c : power) {
      number.exponent = std::min(kSaturated, 10 * number.exponent + (c - '0'));
    }
    if (minus) number.exponent = -number.exponent;
  }
  if (!text.empty()) return std::nullopt;

  number.digits.append(whole).append(fraction);
  number.digits.erase(0, number.digits.find_first_not_of('0'));
  number.exponent -= std::ssize(fraction);
  for (; number.digits.ends_with('0'); ++number.exponent) number.digits.pop_back();
  if (number.digits.empty()) number.exponent = 0;
  return number;
}

std::optional<double> scan_real(std::string_view text, char mark) {
  double value = 0;
  if (mark == '.') {  // The usual spelling needs no copy.
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc() && end == text.data() + text.size() && std::isfinite(value)) {
      return value;
    }
  }
  const std::optional<Decimal> number = scan_decimal(text, mark);
  if (!number) return std::nullopt;
  const std::string plain = '0' + number->digits + 'e' + std::to_string(number->exponent);
  if (std::from_chars(plain.data(), plain.data() + plain.size(), value).ec != std::errc()) {
    if (number->exponent + std::ssize(number->digits) > 0) return std::nullopt;
    value = 0;  // Underflow.
  }
  return number->negative ? -value : value;
}

std::optional<std::string> without_thousands(std::string_view text) {
  std::string plain = take_minus(text) ? "-" : "";
  const std::string_view lead = take_digits(text);
  if (lead.empty() || lead.size() > 3 || lead[0] == '0') return std::nullopt;
  plain += lead;
  for (const std::string_view separator :
       {" ", "\u00A0", "\u202F", "\u2009", "'", "\u2019", ",", "."}) {
    if (!text.starts_with(separator)) continue;
    while (text.starts_with(separator)) {
      text.remove_prefix(separator.size());
      const std::string_view group = take_digits(text);
      if (group.size() != 3) return std::nullopt;
      plain += group;
    }
    if (text.empty())
      return separator == "," || separator == "." ? std::nullopt : std::optional(plain);
    plain += text;
    if (text[0] != '.' && text[0] != ',') break;
    text.remove_prefix(1);
    if (!take_digits(text).empty() && text.empty()) return plain;
    break;
  }
  return std::nullopt;
}

bool spells_non_finite(std::string_view text) {
  take_minus(text);
  const std::string word = lower_case(text);
  return word == "nan" || word == "inf" || word == "infinity" || word.starts_with("nan(") ||
         word.starts_with("1.#");
}

}  // namespace driftwalk
