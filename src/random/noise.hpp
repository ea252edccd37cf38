#pragma once

#include <hwy/aligned_allocator.h>

#include "random/twister.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The random numbers of one sweep, made in bulk: a vector and an acceptance threshold for each
/// particle. A sweep takes a fixed number of words, so the streams are all the state there is.
template <class Point>
class Noise {
 public:
  using Real = typename Point::Real;

  explicit Noise(int particles)
      : pairs_((particles * Point::kDim + 1) / 2),
        rows_(2 * pairs_ + particles),
        numbers_(hwy::AllocateAligned<double>(static_cast<std::size_t>(rows_) * Real::kLanes)) {}

  /// Fills the lanes of one group with uniform numbers from its stream.
  void draw(int group, RandomStream& stream) {
    draw_uniforms(stream, rows_, numbers_.get() + group * kGroupSize, Real::kLanes);
  }

  /// Turns the components of all vectors into standard normal numbers.
  void make_normal() {
    constexpr int kWide = kNativeLanes == kGroupSize ? 4 * kGroupSize : kGroupSize;
    const int count = pairs_ * Real::kLanes;
    double* first = numbers_.get();
    int k = 0;
    for (; k + kWide <= count; k += kWide) box_muller<kWide>(first + k, first + count + k);
    for (; k < count; k += kGroupSize) box_muller<kGroupSize>(first + k, first + count + k);
  }

  DRIFTWALK_INLINE Point vector(int particle) const {
    Point result;
    for (int d = 0; d < Point::kDim; ++d) result[d] = row(particle * Point::kDim + d);
    return result;
  }
  DRIFTWALK_INLINE Real threshold(int particle) const { return row(2 * pairs_ + particle); }

 private:
  template <int W>
  DRIFTWALK_INLINE static void box_muller(double* a, double* b) {
    const Pack<W> radius = root(-2 * log(Pack<W>::load(a)));
    const Direction<W> angle = direction(Pack<W>::load(b));
    (radius * angle.cos).store(a);
    (radius * angle.sin).store(b);
  }

  DRIFTWALK_INLINE Real row(int index) const {
    return Real::load(numbers_.get() + index * Real::kLanes);
  }

  int pairs_;
  int rows_;
  hwy::AlignedFreeUniquePtr<double[]> numbers_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
