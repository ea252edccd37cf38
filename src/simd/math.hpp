#pragma once

// Elementary functions on packs. Each states its range and its worst error, and
// tests/simd/math_test.cpp holds it to that.

#include <array>
#include <bit>
#include <cstdint>
#include <numbers>

#include "simd/pack.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <int W, class T>
DRIFTWALK_INLINE Pack<W, T> reciprocal(const Pack<W, T>& x) {
  return Pack<W, T>(1) / x;
}

/// 1/sqrt(x) for positive normal x, within 2 ulp.
template <int W>
DRIFTWALK_INLINE Pack<W> inverse_sqrt(const Pack<W>& x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  // Refining AVX-512's 14-bit estimate, which Highway 1.0 lacks for doubles, is several times
  // faster than a root and a division. (The zero-masked form avoids a false warning in GCC 12.)
  Pack<W> y;
  for (int k = 0; k < y.kParts; ++k) y.part[k].raw = _mm512_maskz_rsqrt14_pd(0xff, x.part[k].raw);
  const Pack<W> e = fnma(x * y, y, 1);
  return fma(y * e, fma(e, fma(e, 5.0 / 16, 3.0 / 8), 0.5), y);  // y (1 - e)^(-1/2)
#else
  DRIFTWALK_PARTWISE(Pack<W>, hn::Div(hn::Set(RealTag(), 1.0), hn::Sqrt(x.part[k])));
#endif
}

/// 2/sqrt(x) for positive normal x, within 3 ulp, and the same in a pack of any width.
template <int W>
DRIFTWALK_INLINE Pack<W, float> twice_inverse_sqrt(const Pack<W, float>& x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  Pack<W, float> y;
  for (int k = 0; k < y.kParts; ++k) {
    if constexpr (W == kGroupSize) {  // Highway would take AVX2's estimate
      y.part[k].raw = _mm256_maskz_rsqrt14_ps(0xff, x.part[k].raw);
    } else {
      y.part[k].raw = _mm512_maskz_rsqrt14_ps(0xffff, x.part[k].raw);
    }
  }
  return y * fnma(x * y, y, 3);
#else
  using Result = Pack<W, float>;
  DRIFTWALK_PARTWISE(Result, hn::Div(hn::Set(typename Result::Tag(), 2), hn::Sqrt(x.part[k])));
#endif
}

/// Without AVX-512's estimate, roots and divisions queue at one slow unit.
inline constexpr bool kRootsAreSlow = kNativeLanes < kGroupSize;

/// √x for positive normal x, within 5 ulp; rounded correctly for floats.
template <int W, class T>
DRIFTWALK_INLINE Pack<W, T> root(const Pack<W, T>& x) {
  if constexpr (kRootsAreSlow || std::is_same_v<T, float>) {
    using Result = Pack<W, T>;
    DRIFTWALK_PARTWISE(Result, hn::Sqrt(x.part[k]));
  } else {
    return x * inverse_sqrt(x);
  }
}

/// c[0] + c[1] x + ..., as two interleaved Horner chains.
template <std::size_t N, int W>
DRIFTWALK_INLINE Pack<W> polynomial(const Pack<W>& x, const double* c) {
  static_assert(N % 2 == 0);
  const Pack<W> x2 = x * x;
  Pack<W> even = c[N - 2];
  Pack<W> odd = c[N - 1];
#pragma GCC unroll 8
  for (std::size_t n = N - 2; n > 0; n -= 2) {
    even = fma(even, x2, c[n - 2]);
    odd = fma(odd, x2, c[n - 1]);
  }
  return fma(odd, x, even);
}

template <int W, std::size_t N>
DRIFTWALK_INLINE Pack<W> polynomial(const Pack<W>& x, const std::array<double, N>& c) {
  return polynomial<N>(x, c.data());
}

/// Taylor coefficients sign^n / (first + n stride)!
template <std::size_t N>
consteval std::array<double, N> inverse_factorials(int first, int stride, double sign) {
  std::array<double, N> c{};
  for (std::size_t n = 0; n < N; ++n) {
    double factorial = 1;
    for (int m = 2; m <= first + static_cast<int>(n) * stride; ++m) factorial *= m;
    c[n] = (n % 2 == 1 ? sign : 1) / factorial;
  }
  return c;
}

// ln 2 in two parts; the first has trailing zeros, so that its multiples are exact.
inline constexpr double kLn2High = 0x1.62e42fee00000p-1;
inline constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

/// e^x within 3 ulp, as 2^n e^r. The argument is clamped to [-700, 700].
template <int W>
DRIFTWALK_INLINE Pack<W> exp(const Pack<W>& argument) {
  constexpr double kRound = 0x1.8p52 + 1023;  // leaves the biased exponent in the low bits
  constexpr auto kSeries = inverse_factorials<12>(1, 1, 1);
  const Pack<W> x = clamp(argument, 700);
  Pack<W> power = fma(x, std::numbers::log2e, kRound);
  const Pack<W> n = power - kRound, r = fnma(n, kLn2Low, fnma(n, kLn2High, x));
  for (auto& part : power.part)
    part = hn::BitCast(RealTag(), hn::ShiftLeft<52>(hn::BitCast(WordTag(), part)));
  return fma(r * power, polynomial(r, kSeries), power);
}

/// ln |x| within kRoughLogError for normal x. Smaller ones give about -88, and infinity or NaN 89.
inline constexpr double kRoughLogError = 3e-5;
template <int W>
DRIFTWALK_INLINE Pack<W, float> rough_log(const Pack<W, float>& x) {
  using Float = Pack<W, float>;
  constexpr auto kRootHalf = std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float> / 2);
  constexpr float kMinimax[] = {0.99991886F, -0.49923341F, 0.33734549F, -0.27350145F, 0.17513225F};
  const typename Float::Tag tag;
  const hn::RebindToSigned<typename Float::Tag> whole;
  Float m;  // x = m 2^n with m in [sqrt(1/2), sqrt(2))
  Float n;
  for (int k = 0; k < x.kParts; ++k) {
    const auto bits = hn::BitCast(whole, hn::Abs(x.part[k]));
    const auto power = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(whole, kRootHalf)));
    m.part[k] = hn::BitCast(tag, hn::Sub(bits, hn::ShiftLeft<23>(power)));
    n.part[k] = hn::ConvertTo(tag, power);
  }
  const Float f = m - 1, f2 = f * f;
  const Float high = fma(f2, kMinimax[4], fma(f, kMinimax[3], kMinimax[2]));
  return fma(fma(high, f2, fma(f, kMinimax[1], kMinimax[0])), f, n * std::numbers::ln2_v<float>);
}

/// ln x for positive normal x, within 4 ulp. Zero gives about -709.
template <int W>
DRIFTWALK_INLINE Pack<W> log(const Pack<W>& x) {
  constexpr auto kOne = std::bit_cast<std::uint64_t>(1.0);
  constexpr auto kRootHalf = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr std::array<double, 10> kAtanh{2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                          2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  const WordTag w;
  Pack<W> m;  // x = m 2^n with m in [sqrt(1/2), sqrt(2))
  Pack<W> n;
  for (int k = 0; k < x.kParts; ++k) {
    const auto bits = hn::Add(hn::BitCast(w, x.part[k]), hn::Set(w, kOne - kRootHalf));
    const auto fraction = hn::And(bits, hn::Set(w, (std::uint64_t{1} << 52) - 1));
    const auto exponent = hn::ShiftRight<52>(bits);
    m.part[k] = hn::BitCast(RealTag(), hn::Add(fraction, hn::Set(w, kRootHalf)));
    n.part[k] = hn::Or(hn::BitCast(RealTag(), exponent), hn::Set(RealTag(), 0x1p52));
  }
  n -= 0x1p52 + 1023;
  const Pack<W> s = (m - 1) / (m + 1);
  return fma(n, std::numbers::ln2, s * polynomial(s * s, kAtanh));
}

template <int W>
struct Direction {
  Pack<W> cos;
  Pack<W> sin;
};

/// The direction at angle 2π(u - 1/2), for u in [0, 1], within 2e-15.
template <int W>
DRIFTWALK_INLINE Direction<W> direction(const Pack<W>& u) {
  constexpr auto kCos = inverse_factorials<8>(2, 2, -1);
  constexpr auto kSin = inverse_factorials<8>(1, 2, -1);
  const Pack<W> quarter = (u - 0.5) * (std::numbers::pi / 2);
  const Pack<W> square = quarter * quarter;
  Direction<W> d{fnma(square, polynomial(square, kCos), 1), quarter * polynomial(square, kSin)};
  for (int doubling = 0; doubling < 2; ++doubling) {
    const Pack<W> twice = d.sin + d.sin;
    d = {fnma(twice, d.sin, 1), twice * d.cos};
  }
  return d;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
