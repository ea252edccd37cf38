#pragma once

#include <array>

namespace driftwalk {

/// Chains advance in groups of this size, one chain per SIMD lane, on every instruction set.
inline constexpr int kGroupSize = 8;

/// One number for each chain of a group.
using Lanes = std::array<double, kGroupSize>;

}  // namespace driftwalk
