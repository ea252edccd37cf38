#pragma once

#include <map>

#include "simd/packed_cell.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// exp(i G · x) for a list of different waves. Each costs one product of two that are shorter.
template <int Dim>
class PlaneWaves {
 public:
  PlaneWaves(const Cell& cell, const std::vector<Miller>& waves, double unit = 1)
      : cell_(cell, unit) {
    Plan plan;
    for (const Miller& n : waves) plan.place_of(n);
    for (const Miller& n : waves) add_product(n, plan);
    for (int d = 0; d < Dim; ++d) {
      const Miller axis{d == 0, d == 1, d == 2};
      if (plan.places.contains(axis) || plan.places.contains(opposite(axis)))
        axes_.push_back({d, plan.place_of(axis), plan.place_of(opposite(axis))});
    }
    values_.assign(plan.places.size(), 1);
  }

  /// They last until the next call.
  DRIFTWALK_INLINE const Complex* at(const GroupPoint<Dim>& x) {
    Complex* const values = values_.data();
    for (const auto& [axis, ahead, behind] : axes_) {
      const Complex wave = cell_.wave(x, axis);
      values[ahead] = wave;
      values[behind] = {wave.re, -wave.im};
    }
    for (const auto& [to, a, b] : products_) values[to] = values[a] * values[b];
    return values;
  }

 private:
  struct Plan {
    std::map<Miller, int> places;  // in values_
    std::map<Miller, bool> is_made;

    int place_of(const Miller& n) {
      return places.emplace(n, static_cast<int>(places.size())).first->second;
    }
  };

  /// It splits off the last axis, or halves the only one.
  void add_product(const Miller& n, Plan& plan) {  // NOLINT(misc-no-recursion)
    if (std::abs(n[0]) + std::abs(n[1]) + std::abs(n[2]) < 2 || plan.is_made[n]) return;
    const int last = n[2] != 0 ? 2 : n[1] != 0 ? 1 : 0;
    Miller a = n, b{};
    a[last] = 0;
    if (a == Miller{}) a[last] = n[last] / 2;
    b[last] = n[last] - a[last];
    add_product(a, plan);
    add_product(b, plan);
    products_.push_back({plan.place_of(n), plan.place_of(a), plan.place_of(b)});
    plan.is_made[n] = true;
  }

  PackedCell cell_;
  std::vector<std::array<int, 3>> axes_;
  std::vector<std::array<int, 3>> products_;
  std::vector<Complex> values_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
