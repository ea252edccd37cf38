#pragma once

#include <cstdint>

namespace driftwalk {

constexpr std::uint64_t divide_up(std::uint64_t a, std::uint64_t b) { return a / b + (a % b != 0); }

/// The least multiple of `block` that holds `count`.
constexpr int padded(int count, int block) {
  return block * static_cast<int>(divide_up(count, block));
}

}  // namespace driftwalk
