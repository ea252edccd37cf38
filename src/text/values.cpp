#include "text/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "driftwalk/error.hpp"
#include "text/number.hpp"

namespace driftwalk {
namespace {

[[noreturn]] void refuse_value(std::string_view text, std::string_view what, std::string_view cause,
                               std::string_view remedy) {
  if (text.empty()) throw InputError(fmt::format("{}: the value is empty; {}", what, remedy));
  throw InputError(fmt::format("{}: '{}' {}; {}", what, printable(text), cause, remedy));
}

[[noreturn]] void refuse_non_number(std::string_view text, std::string_view what,
                                    std::string_view remedy) {
  if (spells_non_finite(text)) refuse_value(text, what, "is not finite", remedy);
  std::string bare(text);
  if (std::erase(bare, ',') > 0 && scan_decimal(bare)) {
    refuse_value(text, what, "has a comma",
                 "use a decimal point and no thousands separators, as in 1500.5");
  }
  refuse_value(text, what, "is not a number", remedy);
}

struct WholeNumber {
  bool negative;
  std::optional<std::uint64_t> magnitude;  ///< Nothing if it needs more than 64 bits.
};

WholeNumber parse_whole(std::string_view text, std::string_view what) {
  constexpr std::string_view kRemedy = "write a whole number such as 20 or 1e6";
  const std::optional<Decimal> number = scan_decimal(text);
  if (!number) refuse_non_number(text, what, kRemedy);
  if (number->exponent < 0) refuse_value(text, what, "is not a whole number", kRemedy);
  if (number->digits.empty()) return {false, 0};
  // Twenty zeros are enough to overflow.
  const std::string digits =
      number->digits + std::string(std::min<std::int64_t>(number->exponent, 20), '0');
  std::uint64_t value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc()) {
    return {number->negative, std::nullopt};
  }
  return {number->negative, value};
}

/// Seconds in MM:SS, HH:MM:SS or D-HH:MM:SS. Only the leading field may pass its usual range.
std::optional<double> clock_seconds(std::string_view text) {
  std::vector<std::string> fields = split(text, ':');
  if (fields.size() < 2 || fields.size() > 3) return std::nullopt;
  if (const auto lead = split(fields[0], '-'); lead.size() == 2 && fields.size() == 3) {
    fields = {lead[0], lead[1], fields[1], fields[2]};
  }
  double total = 0;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const char* allowed = i + 1 == fields.size() ? "0123456789." : "0123456789";
    const double base = fields.size() == 4 && i == 1 ? 24 : 60;
    const std::optional<double> value = scan_real(fields[i]);
    if (!value || fields[i].find_first_not_of(allowed) != std::string::npos) return std::nullopt;
    if (*value >= (i == 0 ? 1e15 : base)) return std::nullopt;
    total = total * base + *value;
  }
  return total;
}

/// Seconds in 2h, 1.5 days or 1h30m.
std::optional<double> unit_seconds(std::string_view text) {
  constexpr std::pair<std::string_view, double> kUnits[] = {
      {"days", 86400}, {"hours", 3600}, {"hrs", 3600}, {"minutes", 60},
      {"mins", 60},    {"secs", 1},     {"seconds", 1}};
  double total = 0, previous = HUGE_VAL;
  while (!text.empty()) {
    const std::size_t letter = std::min(text.size(), text.find_first_not_of("0123456789. "));
    const std::size_t end = std::min(text.size(), text.find_first_of("0123456789.", letter));
    const std::optional<double> value = scan_real(trim(text.substr(0, letter)));
    const std::string word = lower_case(trim(text.substr(letter, end - letter)));
    const auto* unit =
        std::ranges::find_if(kUnits, [&](const auto& u) { return u.first.starts_with(word); });
    if (!value || word.empty() || unit == std::end(kUnits) || unit->second >= previous) break;
    total += *value * (previous = unit->second);
    text.remove_prefix(end);
    if (text.empty() && std::isfinite(total)) return total;
  }
  return std::nullopt;
}

}  // namespace

double parse_real(std::string_view text, std::string_view what) {
  text = trim(text);
  if (const std::optional<double> value = scan_real(text)) return *value;
  if (scan_decimal(text)) refuse_value(text, what, "is too large", "keep its size below 1.7e308");
  if (const std::vector<std::string> parts = split(text, '/'); parts.size() == 2) {
    const std::optional<double> above = scan_real(parts[0]), below = scan_real(parts[1]);
    if (above && below && *below != 0 && std::isfinite(*above / *below)) return *above / *below;
  }
  refuse_non_number(text, what, "write a number such as 0.5, 1e-3 or 1/3");
}

std::uint64_t parse_count(std::string_view text, std::string_view what) {
  text = trim(text);
  const WholeNumber number = parse_whole(text, what);
  if (number.negative) refuse_value(text, what, "is negative", "write a whole number from 0 up");
  if (!number.magnitude) {
    refuse_value(text, what, "is too large",
                 fmt::format("write at most {}", std::numeric_limits<std::uint64_t>::max()));
  }
  return *number.magnitude;
}

std::int64_t parse_integer(std::string_view text, std::string_view what) {
  using Limits = std::numeric_limits<std::int64_t>;
  text = trim(text);
  const WholeNumber number = parse_whole(text, what);
  const std::uint64_t largest = std::uint64_t{Limits::max()} + (number.negative ? 1 : 0);
  if (!number.magnitude || *number.magnitude > largest) {
    refuse_value(text, what, "is out of range",
                 fmt::format("write a number from {} to {}", Limits::min(), Limits::max()));
  }
  return static_cast<std::int64_t>(number.negative ? 0 - *number.magnitude : *number.magnitude);
}

bool parse_flag(std::string_view text, std::string_view what) {
  text = trim(text);
  const std::string word = lower_case(text);
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  refuse_value(text, what, "is neither true nor false", "write true/false, yes/no, on/off or 1/0");
}

double parse_duration(std::string_view text, std::string_view what) {
  text = trim(text);
  std::optional<double> seconds = scan_real(text);
  if (!seconds) seconds = clock_seconds(text);
  if (!seconds) seconds = unit_seconds(text);
  if (seconds && *seconds >= 0) return *seconds;
  refuse_value(text, what, seconds ? "is negative" : "is not a duration",
               "write seconds (90), units (45s, 1h30m, 2d), MM:SS, HH:MM:SS or D-HH:MM:SS");
}

}  // namespace driftwalk
