#pragma once

#include <array>

#include "simd/matrix.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Numbers the partial derivatives up to third order: the value, then by each axis, and so on.
template <int Dim>
struct Partials {
  /// The first one of an order.
  static constexpr int start(int order) {
    int count = 1;
    for (int d = 0; d < Dim; ++d) count = count * (order + d) / (d + 1);
    return count;
  }
  static constexpr int kCount = start(4);

  std::array<std::array<int, Dim>, kCount> orders{};  ///< along each axis
  std::array<std::array<int, Dim>, start(3)> next{};  ///< its derivative along each axis
  std::array<std::array<int, Dim>, kCount> lower{};   ///< the reverse, where there is an order

  constexpr Partials() {
    int count = 1;
    for (int k = 0; k < start(3); ++k) {
      for (int d = 0; d < Dim; ++d) {
        std::array<int, Dim> raised = orders[k];
        ++raised[d];
        int& found = next[k][d];
        while (found < count && orders[found] != raised) ++found;
        if (found == count) orders[count++] = raised;
        lower[found][d] = k;
      }
    }
  }
};

template <int Dim>
inline constexpr Partials<Dim> kPartials;

/// Orbitals with their derivatives, for determinants that are evaluated whole.
template <class Point>
class OrbitalSet {
 public:
  using Real = typename Point::Real;

  virtual ~OrbitalSet() = default;

  /// Sets to(partial, orbital) for the partials of the orders [lowest, highest], and the first
  /// `count` orbitals. Their values are of similar size.
  virtual void evaluate(const Point& q, int count, int lowest, int highest, View<Real> to) = 0;

  virtual bool first_is_constant() const { return false; }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
