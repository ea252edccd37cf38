#pragma once

#include <algorithm>
#include <vector>

#include "driftwalk/chains.hpp"
#include "random/twister.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The random numbers of a sweep: a vector and an acceptance threshold for each particle. They are
/// made in bulk, for several sweeps if those are short. A sweep takes a fixed number of words, and
/// none is made in vain, so the streams are all the state there is.
template <class Point>
class Noise {
 public:
  using Real = typename Point::Real;

  explicit Noise(int particles)
      : pairs_((particles * Point::kDim + 1) / 2),
        rows_(2 * pairs_ + particles),
        batch_(std::max(kBatchWords / (rows_ * Real::kLanes), 1)),
        numbers_(static_cast<std::size_t>(batch_) * rows_) {}

  /// Forgets what an interrupted run of sweeps has left.
  void clear() { end_ = 0; }

  /// Goes on to the next sweep, the first of `left`. The components of its vectors are standard
  /// normal numbers, or else uniform ones.
  DRIFTWALK_INLINE void advance(ChainGroup* groups, int left, bool normal) {
    sweep_ += rows_;
    if (sweep_ >= end_) make(groups, std::min(left, batch_), normal);
  }

  DRIFTWALK_INLINE Point vector(int particle) const {
    Point result;
    for (int d = 0; d < Point::kDim; ++d) result[d] = numbers_[sweep_ + particle * Point::kDim + d];
    return result;
  }
  DRIFTWALK_INLINE Real threshold(int particle) const {
    return numbers_[sweep_ + 2 * pairs_ + particle];
  }

 private:
  static constexpr int kBatchWords = 600;
  using Chunk = Pack<kSlicesPacks ? kGroupSize : Real::kLanes>;

  void make(ChainGroup* groups, int sweeps, bool normal) {
    sweep_ = 0;
    end_ = sweeps * rows_;
    for (int g = 0; g < Real::kLanes / kGroupSize; ++g)
      draw_uniforms(groups[g].stream, end_, numbers_[0].lanes() + g * kGroupSize, Real::kLanes);
    if (normal) box_muller();
  }

  /// In two passes, since the processor cannot overlap rounds of the whole transform.
  void box_muller() {
    const std::ptrdiff_t count = pairs_ * Real::kLanes, stride = rows_ * Real::kLanes;
    double *const begin = numbers_[0].lanes(), *const end = begin + end_ * Real::kLanes;
    for (double* sweep = begin; sweep < end; sweep += stride) {
      for (double* u = sweep; u < sweep + count; u += Chunk::kLanes) log(Chunk::load(u)).store(u);
    }
    for (double* sweep = begin; sweep < end; sweep += stride) {
      for (double* u = sweep; u < sweep + count; u += Chunk::kLanes) {
        const Chunk radius = root(-2 * Chunk::load(u));
        const auto angle = direction(Chunk::load(u + count));
        (radius * angle.cos).store(u);
        (radius * angle.sin).store(u + count);
      }
    }
  }

  int pairs_;
  int rows_;  // of a sweep
  int batch_;
  int sweep_ = 0;  // its first row
  int end_ = 0;
  std::vector<Real> numbers_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
