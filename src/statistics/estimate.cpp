#include "driftwalk/estimate.hpp"

#include <fmt/format.h>

#include <cmath>

namespace driftwalk {

std::string to_string(const Estimate& estimate) {
  const auto [mean, error] = estimate;
  if (!std::isfinite(error) || error <= 1e-14 * std::abs(mean)) {
    return fmt::format("{:.12g}({})", mean, std::isfinite(error) ? "0" : "?");
  }
  int decimals = 1 - static_cast<int>(std::floor(std::log10(error)));
  if (std::round(error * std::pow(10.0, decimals)) >= 100) --decimals;
  if (decimals > 14 || decimals < -6) {
    const int power = static_cast<int>(std::floor(std::log10(std::max(std::abs(mean), error))));
    if (power != 0) {
      const double unit = std::pow(10.0, power);
      return fmt::format("{}e{}", to_string({mean / unit, error / unit}), power);
    }
  }
  if (decimals <= 0) return fmt::format("{:.0f}({:.0f})", mean, error);
  if (decimals == 1) return fmt::format("{:.1f}({:.1f})", mean, error);
  return fmt::format("{:.{}f}({:.0f})", mean, decimals, error * std::pow(10.0, decimals));
}

}  // namespace driftwalk
