#pragma once

#include <algorithm>
#include <vector>

#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// PadeSums for AVX-512, where an inverse root is quicker than a root. It visits the pairs in
/// tiles, and a wide pack in slices that fit the registers.
template <class Point>
class DirectPadeSums {
 public:
  using Real = typename Point::Real;

  template <class Function>
  DirectPadeSums(const Model& model, const Function& function, double beta)
      : beta_(beta), up_(model.up()), gradient_(model.particles) {
    for (int j = 0; j < model.particles; ++j) {
      weights_[0].push_back(function.weight(j < up_));
      weights_[1].push_back(function.weight(j >= up_));
    }
  }

  template <bool with_value>
  Real add(const Positions<Point>& positions, Derivatives<Point>& total) {
    const Index count = std::ssize(positions);
    Real value = 0, laplacian = 0;
#pragma GCC unroll 1
    for (int lane = 0; lane < Real::kLanes; lane += Slice::kLanes) {
      Sums sums{0, 0, 0, {0, 0}};
      for (Index first = 0; first < count; first += kTile)
        add_tile<with_value>(positions, first, lane, sums);
      sums.value.store(value.lanes() + lane);
      fma(sums.strength, (kDim - 3) / 2.0, sums.bend).store(laplacian.lanes() + lane);
      sums.moments.distance.store(total.moments.distance.lanes() + lane);
      sums.moments.inverse_distance.store(total.moments.inverse_distance.lanes() + lane);
    }
    laplacian = fma(laplacian, 4, total.laplacian);
    Point* to = total.gradient.data();
    for (const Point& g : gradient_) {  // as add_exponent_gradient(), with the sum in registers
      laplacian += dot(fma(*to, 2, g), g);
      *to++ += g;
    }
    total.laplacian = laplacian;
    total.has_moments = true;
    return value;
  }

 private:
  using Index = std::ptrdiff_t;
  using Slice = Pack<std::min(Real::kLanes, (Point::kDim == 2 ? 2 : 1) * kGroupSize)>;
  static constexpr int kDim = Point::kDim;
  static constexpr Index kTile = 64;  // partners that stay in the first cache

  struct Sums {
    Slice value;
    Slice strength;  ///< f'/r
    Slice bend;      ///< q f'/r
    PairMoments<Slice> moments;
  };

  using Place = PackedPoint<kDim, Slice::kLanes>;

  DRIFTWALK_INLINE static Place slice_of(const Point& x, int lane) {
    Place slice;
    for (int a = 0; a < kDim; ++a) slice[a] = Slice::load(x[a].lanes() + lane);
    return slice;
  }
  DRIFTWALK_INLINE static void put(const Place& slice, Point& to, int lane) {
    for (int a = 0; a < kDim; ++a) slice[a].store(to[a].lanes() + lane);
  }

  DRIFTWALK_INLINE static Slice measure(const Place& d, PairMoments<Slice>& moments) {
    const Slice r2 = square(d), over_r = inverse_sqrt(r2);
    moments.distance = fma(r2, over_r, moments.distance);
    moments.inverse_distance += over_r;
    return over_r;
  }

  /// The pairs of the partners from `first` on with all later particles. One particle's roots are
  /// taken while the terms of the one before are summed: the processor could not look so far ahead.
  /// With q = 1/(1 + β r): f = r q, f' = q², and ∇²f = (2 q + dim - 3) f'/r.
  template <bool with_value>
  DRIFTWALK_INLINE void add_tile(const Positions<Point>& positions, Index first, int lane,
                                 Sums& sums) {
    const Point* const x = positions.data();
    Point* const gradient = gradient_.data();
    const Index count = std::ssize(positions);
    const double beta = beta_;
    Slice roots[kTile];
    const auto add_row = [&](Index i, auto looks_ahead) __attribute__((always_inline)) {
      const double* weights = weights_[i < up_ ? 0 : 1].data();
      const Place y = slice_of(x[i], lane), next = slice_of(x[i + looks_ahead], lane);
      if (looks_ahead && i < first + kTile) roots[i - first] = measure(next - y, sums.moments);
      Place own = first == 0 ? Place::zero() : slice_of(gradient[i], lane);
      for (Index j = first, end = std::min(i, first + kTile); j < end; ++j) {
        const Place partner = slice_of(x[j], lane);
        const Slice over_r = roots[j - first], q = over_r / (over_r + beta);
        if (looks_ahead) roots[j - first] = measure(next - partner, sums.moments);
        const Slice weighted = over_r * weights[j], strength = (q * q) * weighted;
        const Place d = y - partner;
        if constexpr (with_value) sums.value = fma(square(d) * weighted, q, sums.value);
        if constexpr (kDim != 3) sums.strength += strength;
        sums.bend = fma(strength, q, sums.bend);
        // Some processors have units that only add.
        const Place pull = d * strength;
        own += pull;
        put(slice_of(gradient[j], lane) - pull, gradient[j], lane);
      }
      put(own, gradient[i], lane);
    };
    for (Index i = first; i + 1 < count; ++i) add_row(i, std::true_type());
    add_row(count - 1, std::false_type());
  }

  double beta_;
  int up_;
  std::vector<double> weights_[2];  // of each partner, for an up and a down particle
  std::vector<Point> gradient_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
