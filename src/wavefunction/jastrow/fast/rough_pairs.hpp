#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "simd/precision.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Items for the particles 0, 1, ..., kept twice over, so that any one's partners lie in a row:
/// partner k of particle i is i + 1 + k, and round again from 0.
template <class Item>
class PartnerRing {
 public:
  explicit PartnerRing(int count) : count_(count), items_(2 * static_cast<std::size_t>(count)) {}

  DRIFTWALK_INLINE void set(int i, const Item& item) {
    items_[i] = item;
    items_[count_ + i] = item;
  }
  DRIFTWALK_INLINE const Item& operator[](int i) const { return items_[i]; }
  DRIFTWALK_INLINE const Item* partners(int i) const { return items_.data() + i + 1; }

 private:
  int count_;
  std::vector<Item> items_;
};

/// It keeps r above 0, and its error below 1e-9.
template <int D, int W>
DRIFTWALK_INLINE Pack<W, float> safe_square(const PackedPoint<D, W, float>& d) {
  Pack<W, float> r2 = 1e-18F;
  for (int a = 0; a < D; ++a) r2 = fma(d[a], d[a], r2);
  return r2;
}

/// What is costly in a pair's Padé term.
template <class Number>
struct PadePair {
  Number r;
  Number inverse;  ///< 1/(r + β r²)
};

/// The positions and pairs in single precision. A pair is the same bit for bit, whichever of its
/// particles has moved and whether it was kept or not.
template <class Point>
class RoughPairs {
 public:
  using Rough = PackedPoint<Point::kDim, Point::Real::kLanes, float>;
  using Float = typename Rough::Real;
  using Pair = PadePair<Float>;
  using Index = std::ptrdiff_t;

  /// Beyond this the table crowds the L2 cache, and a particle's pairs are worked out in its turn.
  static constexpr int kMostKept = 100;

  /// The pairs of one particle, by partner.
  struct Row {
    char* table;
    const std::uint32_t* offsets;  // in bytes, which saves a multiplication

    DRIFTWALK_INLINE Pair& operator[](Index k) const {
      return *reinterpret_cast<Pair*>(table + offsets[k]);
    }
  };

  /// Those that a particle would have at some place, worked out as they are read.
  struct FreshRow {
    Rough place;
    Float beta;
    const Rough* partners;

    DRIFTWALK_INLINE Pair operator[](Index k) const { return measure(place - partners[k], beta); }
  };

  RoughPairs(int count, double beta)
      : beta_(static_cast<float>(beta)),
        count_(count),
        keep_(count <= kMostKept),
        places_(count),
        kept_(keep_ ? count * (count - 1) / 2 : count),
        proposed_(count) {
    for (int i = 0; i < (keep_ ? count : 1); ++i) {
      for (int k = 0; k + 1 < count; ++k) {
        const int j = (i + 1 + k) % count, high = std::max(i, j);
        offsets_.push_back((keep_ ? high * (high - 1) / 2 + std::min(i, j) : k) * sizeof(Pair));
      }
    }
  }

  void reset(const Positions<Point>& x) {
    for (int i = 0; i < count_; ++i) places_.set(i, as<float>(x[i]));
    for (int i = 0; keep_ && i < count_; ++i) fill(i, count_ - 1 - i);
  }

  DRIFTWALK_INLINE const PartnerRing<Rough>& places() const { return places_; }

  /// Valid after begin_turn(i).
  DRIFTWALK_INLINE Row row(int i) {
    return {reinterpret_cast<char*>(kept_.data()),
            offsets_.data() + (keep_ ? i * (count_ - 1) : 0)};
  }
  DRIFTWALK_INLINE void begin_turn(int i) {
    if (!keep_) fill(i, 0);
  }

  FreshRow row_at(int i, const Rough& place) const { return {place, beta_, places_.partners(i)}; }

  /// The pairs of a proposal, which its caller fills in.
  DRIFTWALK_INLINE Pair* proposed() { return proposed_.data(); }

  DRIFTWALK_INLINE Float beta() const { return beta_; }
  DRIFTWALK_INLINE static Pair measure(const Rough& d, const Float& beta) {
    const Float r2 = safe_square(d), r = root(r2);
    return {r, reciprocal(fma(r2, beta, r))};
  }

  /// Particle i is now at `place`.
  DRIFTWALK_INLINE void accept(int i, const Point& place, const typename Point::Mask& accepted) {
    places_.set(i, as<float>(place));
    const FloatMask<Float::kLanes> mask(accepted);
    const Row to = row(i);
    const Pair* from = proposed();
    for (Index k = 0, end = keep_ ? count_ - 1 : 0; k < end; ++k) {
      Pair& pair = to[k];
      mask.assign(pair.r, from[k].r);
      mask.assign(pair.inverse, from[k].inverse);
    }
  }

 private:
  void fill(int i, int first) {
    const Row to = row(i);
    const Rough y = places_[i], *partner = places_.partners(i);
    for (Index k = first, end = count_ - 1; k < end; ++k) to[k] = measure(y - partner[k], beta_);
  }

  float beta_;
  int count_;
  bool keep_;
  PartnerRing<Rough> places_;
  std::vector<std::uint32_t> offsets_;
  std::vector<Pair> kept_;
  std::vector<Pair> proposed_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
