#pragma once

#include <cstdint>

#include "simd/quads.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A function of distance with its first two derivatives.
template <class Real>
struct Radial {
  Real value;
  Real slope;
  Real curvature;
};

/// A RadialSpline at a distance. A NaN stays one, and reads the last piece.
template <class Spline, int W>
DRIFTWALK_INLINE Radial<Pack<W>> spline_at(const Spline& spline, const Pack<W>& r) {
  constexpr int kDropped = 52 - Spline::kBitsPerOctave;
  const double *pieces = spline.pieces[0].data(), offset = spline.offset;
  const std::size_t count = spline.pieces.size();
  const RealTag real;
  const hn::RebindToSigned<RealTag> whole;
  const WordTag word;
  const auto first = hn::BitCast(word, hn::Set(real, offset));
  const Pack<W> shifted = r + offset;
  Pack<W> c[4], knot;
  for (int k = 0; k < r.kParts; ++k) {
    const auto steps = hn::ShiftRight<kDropped>(hn::Sub(hn::BitCast(word, shifted.part[k]), first));
    const auto piece =
        hn::Min(hn::BitCast(whole, steps), hn::Set(whole, static_cast<std::int64_t>(count) - 1));
    knot.part[k] =
        hn::BitCast(real, hn::Add(hn::ShiftLeft<kDropped>(hn::BitCast(word, piece)), first));
    // Loading whole pieces and transposing them is quicker than four gathers.
#if HWY_TARGET == HWY_AVX2
    alignas(32) std::int64_t at[4];
    hn::Store(hn::ShiftLeft<2>(piece), whole, at);
    for (int p = 0; p < 4; p += 2) {
      const hn::Half<RealTag> half;
      const double* from = pieces + p;
      const auto even = Combine(real, hn::LoadU(half, from + at[2]), hn::LoadU(half, from + at[0]));
      const auto odd = Combine(real, hn::LoadU(half, from + at[3]), hn::LoadU(half, from + at[1]));
      c[p].part[k] = hn::InterleaveLower(real, even, odd);
      c[p + 1].part[k] = hn::InterleaveUpper(real, even, odd);
    }
#elif HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
    alignas(64) std::int64_t at[8];
    hn::Store(hn::ShiftLeft<2>(piece), whole, at);
    for (int p = 0; p < 4; p += 2) {
      const hn::Half<RealTag> half;
      const auto even =
          Combine(real, hn::LoadU(half, pieces + at[p + 4]), hn::LoadU(half, pieces + at[p]));
      const auto odd =
          Combine(real, hn::LoadU(half, pieces + at[p + 5]), hn::LoadU(half, pieces + at[p + 1]));
      c[p].part[k] = hn::InterleaveLower(real, even, odd);
      c[p + 1].part[k] = hn::InterleaveUpper(real, even, odd);
    }
    for (int p = 0; p < 2; ++p) transpose_blocks(c[p].part[k], c[p + 2].part[k]);
#else
    for (int p = 0; p < 4; ++p)
      c[p].part[k] = hn::GatherIndex(real, pieces + p, hn::ShiftLeft<2>(piece));
#endif
  }
  const Pack<W> t = shifted - knot, cubic = c[3] * t, half_bend = fma(cubic, 3, c[2]);
  return {fma(fma(cubic + c[2], t, c[1]), t, c[0]), fma(half_bend + c[2], t, c[1]),
          half_bend + half_bend};
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
