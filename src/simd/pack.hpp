#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>

#include "driftwalk/lanes.hpp"
#include "simd/target.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

namespace hn = hwy::HWY_NAMESPACE;
using RealTag = hn::CappedTag<double, kGroupSize>;
using WordTag = hn::RebindToUnsigned<RealTag>;
inline constexpr int kNativeLanes = static_cast<int>(hn::MaxLanes(RealTag()));

// Returns a `Result` whose part k is `expression`.
#define DRIFTWALK_PARTWISE(Result, expression)                           \
  Result result;                                                         \
  for (int k = 0; k < result.kParts; ++k) result.part[k] = (expression); \
  return result

/// One truth value per lane.
template <int Width>
struct PackMask {
  static constexpr int kParts = Width / kNativeLanes;
  mutable hn::Mask<RealTag> part[kParts];  // mutable: see Pack

  DRIFTWALK_INLINE PackMask operator&(const PackMask& other) const {
    DRIFTWALK_PARTWISE(PackMask, hn::And(part[k], other.part[k]));
  }
  DRIFTWALK_INLINE bool all() const {
    hn::Mask<RealTag> each = part[0];
    for (int k = 1; k < kParts; ++k) each = hn::And(each, part[k]);
    return hn::AllTrue(RealTag(), each);
  }
};

/// One number per Markov chain. A pack wider than a register interleaves independent instructions,
/// which hides their latency. Products and sums are fused only through fma(), so a lane's result
/// does not depend on the width. A pack of floats has only the arithmetic.
template <int Width, class Number = double>
struct alignas(std::min<std::size_t>(Width * sizeof(Number), 64)) Pack {
  using Tag = std::conditional_t<std::is_same_v<Number, double>, RealTag,
                                 hn::CappedTag<Number, std::min(Width, 2 * kNativeLanes)>>;
  using Mask = PackMask<Width>;
  static constexpr int kLanes = Width;
  static constexpr int kParts = Width / static_cast<int>(hn::MaxLanes(Tag()));

  // Never changed through a const pack; without `mutable`, GCC keeps const packs in memory.
  mutable hn::Vec<Tag> part[kParts];

  Pack() = default;
  DRIFTWALK_INLINE Pack(Number value) {
    for (int k = 0; k < kParts; ++k) part[k] = hn::Set(Tag(), value);
  }

  DRIFTWALK_INLINE static Pack load(const Number* from) {
    DRIFTWALK_PARTWISE(Pack, hn::LoadU(Tag(), from + k * (Width / kParts)));
  }
  DRIFTWALK_INLINE void store(double* to) const {
    for (int k = 0; k < kParts; ++k) hn::StoreU(part[k], RealTag(), to + k * kNativeLanes);
  }

  /// The lanes of a pack that lives in memory.
  double* lanes() { return reinterpret_cast<double*>(part); }
  const double* lanes() const { return reinterpret_cast<const double*>(part); }

  DRIFTWALK_INLINE void assign_where(const Mask& mask, const Pack& value) {
    for (int k = 0; k < kParts; ++k) {
      if constexpr (kNativeLanes == kGroupSize) {  // narrower sets have slow masked stores
        hn::BlendedStore(value.part[k], mask.part[k], RealTag(), lanes() + k * kNativeLanes);
      } else {
        part[k] = hn::IfThenElse(mask.part[k], value.part[k], part[k]);
      }
    }
  }

  /// Fill, or copy out, the kGroupSize lanes that belong to one group of chains.
  DRIFTWALK_INLINE void load_group(int group, const double* from) {
    for (int k = 0; k < kGroupParts; ++k) {
      part[group * kGroupParts + k] = hn::LoadU(RealTag(), from + k * kNativeLanes);
    }
  }
  DRIFTWALK_INLINE void store_group(int group, double* to) const {
    for (int k = 0; k < kGroupParts; ++k) {
      hn::StoreU(part[group * kGroupParts + k], RealTag(), to + k * kNativeLanes);
    }
  }

  DRIFTWALK_INLINE Pack operator+(const Pack& b) const {
    DRIFTWALK_PARTWISE(Pack, hn::Add(part[k], b.part[k]));
  }
  DRIFTWALK_INLINE Pack operator-(const Pack& b) const {
    DRIFTWALK_PARTWISE(Pack, hn::Sub(part[k], b.part[k]));
  }
  DRIFTWALK_INLINE Pack operator*(const Pack& b) const {
    DRIFTWALK_PARTWISE(Pack, hn::Mul(part[k], b.part[k]));
  }
  DRIFTWALK_INLINE Pack operator/(const Pack& b) const {
    DRIFTWALK_PARTWISE(Pack, hn::Div(part[k], b.part[k]));
  }
  DRIFTWALK_INLINE Pack operator-() const { DRIFTWALK_PARTWISE(Pack, hn::Neg(part[k])); }
  DRIFTWALK_INLINE void operator+=(const Pack& b) { *this = *this + b; }
  DRIFTWALK_INLINE void operator-=(const Pack& b) { *this = *this - b; }
  DRIFTWALK_INLINE void operator*=(const Pack& b) { *this = *this * b; }

  /// Comparisons are false in a lane that holds NaN.
  DRIFTWALK_INLINE Mask operator<(const Pack& b) const {
    DRIFTWALK_PARTWISE(Mask, hn::Lt(part[k], b.part[k]));
  }
  DRIFTWALK_INLINE Mask operator>(const Pack& b) const { return b < *this; }

 private:
  static constexpr int kGroupParts = kGroupSize / kNativeLanes;
};

/// AVX2 has 16 registers, and a pack takes two. There, a loop that keeps many values alive goes
/// through the lanes in slices of one register. Elsewhere a slice is the whole pack.
inline constexpr bool kSlicesPacks = kNativeLanes == kGroupSize / 2;
template <int W>
inline constexpr int kSliceLanes = kSlicesPacks ? kNativeLanes : W;

/// The slice that begins at `lane`.
template <int W>
DRIFTWALK_INLINE Pack<kSliceLanes<W>> cut(const Pack<W>& a, int lane) {
  if constexpr (kSlicesPacks) {
    return Pack<kNativeLanes>::load(a.lanes() + lane);
  } else {
    return a;
  }
}
template <int W>
DRIFTWALK_INLINE PackMask<kSliceLanes<W>> cut(const PackMask<W>& a, int lane) {
  if constexpr (kSlicesPacks) {
    return {{a.part[lane / kNativeLanes]}};
  } else {
    return a;
  }
}
template <int W>
DRIFTWALK_INLINE void paste(const Pack<kSliceLanes<W>>& slice, Pack<W>& to, int lane) {
  if constexpr (kSlicesPacks) {
    slice.store(to.lanes() + lane);
  } else {
    to = slice;
  }
}

/// A parameter that takes a pack or a plain number.
template <int W, class Number = double>
using Operand = std::type_identity_t<Pack<W, Number>>;

template <int W>
DRIFTWALK_INLINE Pack<W> operator+(double a, const Pack<W>& b) {
  return b + a;
}
template <int W>
DRIFTWALK_INLINE Pack<W> operator-(double a, const Pack<W>& b) {
  return Pack<W>(a) - b;
}
template <int W>
DRIFTWALK_INLINE Pack<W> operator*(double a, const Pack<W>& b) {
  return b * a;
}

/// a b + c
template <int W, class T>
DRIFTWALK_INLINE Pack<W, T> fma(const Pack<W, T>& a, const Operand<W, T>& b,
                                const Operand<W, T>& c) {
  using Result = Pack<W, T>;
  DRIFTWALK_PARTWISE(Result, hn::MulAdd(a.part[k], b.part[k], c.part[k]));
}
/// c - a b
template <int W, class T>
DRIFTWALK_INLINE Pack<W, T> fnma(const Pack<W, T>& a, const Operand<W, T>& b,
                                 const Operand<W, T>& c) {
  using Result = Pack<W, T>;
  DRIFTWALK_PARTWISE(Result, hn::NegMulAdd(a.part[k], b.part[k], c.part[k]));
}

template <int W>
DRIFTWALK_INLINE Pack<W> select(const PackMask<W>& mask, const Operand<W>& yes,
                                const Operand<W>& no) {
  DRIFTWALK_PARTWISE(Pack<W>, hn::IfThenElse(mask.part[k], yes.part[k], no.part[k]));
}
template <int W>
DRIFTWALK_INLINE Pack<W> min(const Pack<W>& a, const Operand<W>& b) {
  DRIFTWALK_PARTWISE(Pack<W>, hn::Min(a.part[k], b.part[k]));
}
template <int W>
DRIFTWALK_INLINE Pack<W> max(const Pack<W>& a, const Operand<W>& b) {
  DRIFTWALK_PARTWISE(Pack<W>, hn::Max(a.part[k], b.part[k]));
}
/// The nearest value in [-limit, limit].
template <int W>
DRIFTWALK_INLINE Pack<W> clamp(const Pack<W>& a, double limit) {
  return min(max(a, -limit), limit);
}
/// The same, but a NaN may become either end.
template <int W>
DRIFTWALK_INLINE Pack<W> quick_clamp(const Pack<W>& a, double limit) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  constexpr int kLesserSizeWithFirstSign = 2;
  DRIFTWALK_PARTWISE(
      Pack<W>, hn::Vec<RealTag>{_mm512_maskz_range_pd(0xff, a.part[k].raw, _mm512_set1_pd(limit),
                                                      kLesserSizeWithFirstSign)});
#else
  return clamp(a, limit);
#endif
}
template <int W>
DRIFTWALK_INLINE Pack<W> abs(const Pack<W>& a) {
  DRIFTWALK_PARTWISE(Pack<W>, hn::Abs(a.part[k]));
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
