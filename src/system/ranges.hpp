#pragma once

#include <fmt/format.h>

#include <string>

#include "driftwalk/error.hpp"

namespace driftwalk {

struct Range {
  double low;
  double high;
};

inline constexpr Range kOmegaRange{1e-6, 1e6};
inline constexpr Range kFieldRange{-1e6, 1e6};
inline constexpr Range kGFactorRange{-1e3, 1e3};
inline constexpr Range kAlphaRange{1e-4, 1e4};
inline constexpr Range kBetaRange{0, 1e6};

template <class Number>
void require_between(const std::string& option, Number value, Number low, Number high) {
  if (value >= low && value <= high) return;
  throw InputError(
      fmt::format("{}: {} is out of range; give a value from {} to {}", option, value, low, high));
}

inline void require_within(const std::string& option, double value, Range range) {
  require_between(option, value, range.low, range.high);
}

}  // namespace driftwalk
