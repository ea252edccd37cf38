#pragma once

// What the layers of the network hand on, for one chain. A particle has 1 + Dim components of
// Channels: its scalars, and then each axis of its vectors.

#include <algorithm>
#include <vector>

#include "simd/channels.hpp"
#include "simd/division.hpp"
#include "trial/network_layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

static_assert(Channels::kLanes == kChannels);

/// Adds the value to `to`, or replaces that, and returns the result.
template <bool Adds>
DRIFTWALK_INLINE Channels put(const Channels& value, Channels& to) {
  return to = Adds ? to + value : value;
}

/// [component][particle]: values, or the derivatives of the output by them.
class Field {
 public:
  Field(int components, int particles) : count_(particles), data_(components * particles) {}

  DRIFTWALK_INLINE Channels* operator[](int c) { return data_.data() + c * count_; }
  DRIFTWALK_INLINE const Channels* operator[](int c) const { return data_.data() + c * count_; }

  void clear() {
    for (Channels& each : data_) each = 0;
  }

 private:
  int count_;
  std::vector<Channels> data_;
};

/// The derivatives of a Field: for each of its packs, a row with a slot for each coordinate
/// [particle · dim + axis], and a last one for the Laplacian.
class Jets {
 public:
  /// Products run over whole blocks of so many particles and kStrip slots.
  static constexpr int kBlockRows = Channels::kParts == 1 ? 4 : kChannelSlices;
  static int padded_rows(int particles) { return padded(particles, kBlockRows); }

  Jets(int dim, int particles)
      : rows_(padded_rows(particles)),
        coordinates_(dim * particles),
        stride_(padded(coordinates_ + 1, kStrip)),
        data_(static_cast<std::size_t>(1 + dim) * rows_ * stride_) {}

  /// Also the slot of the Laplacian.
  int coordinates() const { return coordinates_; }
  int stride() const { return stride_; }

  DRIFTWALK_INLINE Channels* operator()(int component, int particle) {
    return data_.data() + (component * rows_ + particle) * stride_;
  }
  DRIFTWALK_INLINE const Channels* operator()(int component, int particle) const {
    return data_.data() + (component * rows_ + particle) * stride_;
  }

 private:
  int rows_;
  int coordinates_;
  int stride_;
  std::vector<Channels> data_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
