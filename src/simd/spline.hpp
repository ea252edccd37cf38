#pragma once

#include <cstdint>

#include "simd/pack.hpp"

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
    for (int p = 0; p < 4; ++p)
      c[p].part[k] = hn::GatherIndex(real, pieces + p, hn::ShiftLeft<2>(piece));
  }
  const Pack<W> t = shifted - knot, cubic = c[3] * t, half_bend = fma(cubic, 3, c[2]);
  return {fma(fma(cubic + c[2], t, c[1]), t, c[0]), fma(half_bend + c[2], t, c[1]),
          half_bend + half_bend};
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
