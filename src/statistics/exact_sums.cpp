#include "statistics/exact_sums.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

namespace driftwalk {
namespace {

constexpr int kLowestBit = -256;
constexpr std::uint64_t kDigitMask = 0xffffffff;

/// Leaves every digit but the last in [0, 2^32).
void propagate_carries(std::span<std::int64_t> digits) {
  for (std::size_t k = 0; k + 1 < digits.size(); ++k) {
    digits[k + 1] += digits[k] >> 32;
    digits[k] &= kDigitMask;
  }
}

}  // namespace

void ExactSums::add(std::size_t index, double term) {
  std::int64_t* digits = &words_[index * kWords];
  if (!(std::abs(term) < 0x1p256)) {
    ++digits[kDigits];
    return;
  }
  const auto bits = std::bit_cast<std::uint64_t>(term);
  int position = static_cast<int>(bits >> 52 & 0x7ff) - 1075 - kLowestBit;
  if (position < -52) return;
  std::uint64_t mantissa = (bits & ((std::uint64_t{1} << 52) - 1)) | std::uint64_t{1} << 52;
  if (position < 0) {
    mantissa >>= -position;
    position = 0;
  }
  const std::int64_t sign = term < 0 ? -1 : 1;
  const std::uint64_t upper = mantissa >> (32 - position % 32);
  digits += position / 32;
  digits[0] += sign * static_cast<std::int64_t>(mantissa << (position % 32) & kDigitMask);
  digits[1] += sign * static_cast<std::int64_t>(upper & kDigitMask);
  digits[2] += sign * static_cast<std::int64_t>(upper >> 32);
}

void ExactSums::add(std::span<const double> terms) {
  for (std::size_t k = 0; k < terms.size(); ++k) add(k, terms[k]);
}

std::vector<double> ExactSums::values() const {
  std::vector<double> sums;
  for (auto first = words_.begin(); first != words_.end(); first += kWords) {
    std::array<std::int64_t, kDigits> digits{};
    std::copy_n(first, kDigits, digits.begin());
    propagate_carries(digits);
    const bool negative = digits.back() < 0;
    if (negative) {
      for (std::int64_t& digit : digits) digit = -digit;
      propagate_carries(digits);
    }
    double sum = 0;
    double unit = std::ldexp(1.0, kLowestBit);
    for (const std::int64_t digit : digits) {
      sum += static_cast<double>(digit) * unit;
      unit *= 0x1p32;
    }
    if (first[kDigits] != 0) sum = std::numeric_limits<double>::quiet_NaN();
    sums.push_back(negative ? -sum : sum);
  }
  return sums;
}

}  // namespace driftwalk
