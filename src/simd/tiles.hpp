#pragma once

#include <cstddef>
#include <type_traits>

#include "simd/target.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The next tile of for_tiles(). Returns its size.
template <int Longest, int Size = Longest, class Take>
DRIFTWALK_INLINE std::ptrdiff_t take_tile(std::ptrdiff_t first, std::ptrdiff_t left,
                                          const Take& take) {
  if constexpr (Size > 1) {
    if ((left > Longest ? (left + 1) / 2 : left) < Size)
      return take_tile<Longest, Size - 1>(first, left, take);
  }
  take(first, std::integral_constant<int, Size>());
  return Size;
}

/// Cuts `count` items into tiles of at most `Longest`, and calls take(first, size) for each, with
/// the size as a constant. The last two share what is left, since a short one is slow.
template <int Longest, class Take>
DRIFTWALK_INLINE void for_tiles(std::ptrdiff_t count, const Take& take) {
  for (std::ptrdiff_t first = 0; first < count;)
    first += take_tile<Longest>(first, count - first, take);
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
