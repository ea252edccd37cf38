#pragma once

#include <map>

#include "periodic/ewald.hpp"
#include "simd/matrix.hpp"
#include "simd/packed_cell.hpp"
#include "simd/tiles.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The sums of an EwaldSplit. Waves that differ only along the last axis form a row, and the two
/// with opposite numbers there come from the same four real sums.
template <int Dim>
class EwaldSum {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;

  EwaldSum(const Cell& cell, const EwaldSplit& split, int particles)
      : cell_(cell),
        smooth_(split.smooth),
        constant_(split.constant),
        stretch_(2 / (cell.reach * cell.reach)),
        first_factors_(particles) {
    smooth_.resize(smooth_.size() + smooth_.size() % 2);
    std::map<Miller, Weights> rows;
    Miller highest{};
    for (const auto& [n, weight] : split.waves) {
      for (int d = 0; d < Dim; ++d) highest[d] = std::max(highest[d], std::abs(n[d]));
      Weights& row = rows[{n[0], Dim == 3 ? n[1] : 0, 0}];
      const std::size_t last = std::abs(n[Dim - 1]);
      row.resize(std::max(row.size(), last + 1));
      row[last][n[Dim - 1] < 0 ? 1 : 0] = weight;
    }
    rows_.assign(rows.begin(), rows.end());
    for (int d = 0; d < Dim; ++d) {
      highest_[d] = highest[d];
      powers_.emplace_back(highest[d] + 1, particles);
    }
  }

  /// What a pair within the reach takes off 1/r.
  DRIFTWALK_INLINE Real smooth(const Real& r) const {
    const Real u = fma(r * r, stretch_, -1), u2 = u * u;
    Real even = 0, odd = 0;
    for (std::size_t k = smooth_.size(); k > 0; k -= 2) {
      even = fma(even, u2, smooth_[k - 2]);
      odd = fma(odd, u2, smooth_[k - 1]);
    }
    return fma(odd, u, even);
  }

  /// Σ_i exp(i b · x_i), after of_waves(), for a reduced reciprocal vector b among its waves.
  Complex density_along(int axis) const {
    Complex sum = 0;
    for (int i = 0; i < std::ssize(first_factors_); ++i) sum += powers_[axis](1, i);
    return sum;
  }

  /// All but the pairs.
  Real of_waves(const Positions<Point>& x) {
    const int count = static_cast<int>(x.size());
    for (int d = 0; d < Dim; ++d) {
      Table<Complex>& power = powers_[d];
      for (int i = 0; i < count; ++i) power(0, i) = 1;
      for (int i = 0; i < count && highest_[d] > 0; ++i) power(1, i) = cell_.wave(x[i], d);
      for (int n = 2; n <= highest_[d]; ++n) {
        for (int i = 0; i < count; ++i) power(n, i) = power(n - 1, i) * power(1, i);
      }
    }
    Real sum = constant_;
    for (const auto& [n, weights] : rows_) {
      const Complex* first = &powers_[0](n[0], 0);
      Complex density = 0;  // of the row's middle
      if (n[1] == 0) {
        for (int i = 0; i < count; ++i) density += first[i];
      } else {
        const Complex* second = &powers_[1](std::abs(n[1]), 0);
        Complex* const products = first_factors_.data();
        for (int i = 0; i < count && n[1] > 0; ++i) density += products[i] = first[i] * second[i];
        for (int i = 0; i < count && n[1] < 0; ++i)
          density += products[i] = first[i] * Complex(second[i].re, -second[i].im);
        first = products;
      }
      sum = fma(norm(density), weights[0][0], sum);
      const auto* const others = weights.data() + 1;
      const auto add_tile = [&](std::ptrdiff_t k, auto size) __attribute__((always_inline)) {
        add_opposites<size>(first, &powers_[Dim - 1](k + 1, 0), count, others + k, sum);
      };
      for_tiles<kLongestTile>(std::ssize(weights) - 1, add_tile);
    }
    return sum;
  }

 private:
  using Weights = std::vector<std::array<double, 2>>;  // for the last number, and its negative

  static constexpr int kLongestTile = kNativeLanes == kGroupSize ? 4 : kSlicesPacks ? 3 : 1;

  /// For `Size` last numbers, whose powers follow each other in b.
  template <int Size>
  DRIFTWALK_INLINE static void add_opposites(const Complex* a, const Complex* b,
                                             std::ptrdiff_t count,
                                             const std::array<double, 2>* weights, Real& sum) {
    using Slice = Pack<kSliceLanes<kGroupSize>>;
#pragma GCC unroll 1
    for (int lane = 0; lane < kGroupSize; lane += Slice::kLanes) {
      Slice rr[Size], ii[Size], ri[Size], ir[Size];
      for (int k = 0; k < Size; ++k) rr[k] = ii[k] = ri[k] = ir[k] = 0;
      for (std::ptrdiff_t i = 0; i < count; ++i) {
        const Slice re = cut(a[i].re, lane), im = cut(a[i].im, lane);
        for (int k = 0; k < Size; ++k) {
          const Slice cos = cut(b[k * count + i].re, lane), sin = cut(b[k * count + i].im, lane);
          rr[k] = fma(re, cos, rr[k]);
          ir[k] = fma(im, cos, ir[k]);
          ri[k] = fma(re, sin, ri[k]);
          ii[k] = fma(im, sin, ii[k]);
        }
      }
      Slice own = 0;
      for (int k = 0; k < Size; ++k) {
        const PackedPoint<2, Slice::kLanes> ahead{rr[k] - ii[k], ir[k] + ri[k]},
            behind{rr[k] + ii[k], ir[k] - ri[k]};
        own += fma(square(ahead), weights[k][0], square(behind) * weights[k][1]);
      }
      paste(cut(sum, lane) + own, sum, lane);
    }
  }

  PackedCell cell_;
  std::vector<double> smooth_;
  double constant_;
  double stretch_;
  int highest_[Dim];
  std::vector<std::pair<Miller, Weights>> rows_;
  std::vector<Table<Complex>> powers_;  // [axis][power][particle]
  std::vector<Complex> first_factors_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
