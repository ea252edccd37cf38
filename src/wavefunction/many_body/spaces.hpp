#pragma once

// How the features of trial/many_body_terms.hpp see a pair, in their unit of length.

#include "model/box.hpp"
#include "simd/packed_cell.hpp"
#include "trial/many_body_terms.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// w = 1/(1 + r)
struct OpenSpace {
  static constexpr const FeaturePowers& kPowers = kOpenPowers;
  static constexpr int kPairPowers = 16;  ///< those of a PairPolynomial that are in use
  static constexpr bool kHasWaves = false;

  OpenSpace(const Model& /*model*/, double /*unit*/) {}

  template <class Point>
  DRIFTWALK_INLINE static Point apart(const Point& a, const Point& b) {
    return separation(a, b);
  }

  template <class Real>
  DRIFTWALK_INLINE static Real w_at(const Real& r) {
    return reciprocal(r + 1);
  }

  /// -d ln w/dr, and r times that.
  template <class Real>
  DRIFTWALK_INLINE static Real decay(const Real& w) {
    return w;
  }

  template <class Real>
  DRIFTWALK_INLINE static Real stretch(const Real& w) {
    return 1 - w;
  }
};

/// w = 1 - r, and 0 from r = 1 on, which lies within the cell's reach.
struct BoxSpace {
  static constexpr const FeaturePowers& kPowers = kBoxPowers;
  static constexpr int kPairPowers = std::tuple_size_v<PairPolynomial>;
  static constexpr bool kHasWaves = true;

  BoxSpace(const Model& model, double unit) : cell(box_of(model).cell, unit) {}

  template <class Point>
  DRIFTWALK_INLINE Point apart(const Point& a, const Point& b) const {
    return cell.separation(a, b);
  }

  template <class Real>
  DRIFTWALK_INLINE static Real w_at(const Real& r) {
    return max(1 - r, 0);
  }

  template <class Real>
  DRIFTWALK_INLINE static Real decay(const Real& w) {
    return reciprocal(max(w, 1e-30));
  }

  template <class Real>
  DRIFTWALK_INLINE static Real stretch(const Real& w) {
    return decay(w) - 1;
  }

  PackedCell cell;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
