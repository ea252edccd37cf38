#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "model/mean_field/mean_field.hpp"
#include "wavefunction/orbitals/orbital_set.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The first `count` products of a well's AxisFunctions.
template <class Point>
class AxisProducts final : public OrbitalSet<Point> {
 public:
  using Real = typename Point::Real;

  AxisProducts(const MeanField& field, int count)
      : products_(field.products.begin(), field.products.begin() + count) {
    for (int d = 0; d < kDim; ++d) {
      int highest = 0;
      for (const QuantumNumbers& n : products_) highest = std::max(highest, n[d]);
      axes_.emplace_back(field.axes[d], highest + 1);
    }
  }

  void evaluate(const Point& q, int count, int lowest, int highest, View<Real> to) override {
    for (int d = 0; d < kDim; ++d) axes_[d].evaluate(q[d], highest);
    for (int k = Partials<kDim>::start(lowest); k < Partials<kDim>::start(highest + 1); ++k) {
      const auto& orders = kPartials<kDim>.orders[k];
      for (int m = 0; m < count; ++m) {
        Real product = axes_[0].values(orders[0], products_[m][0]);
        for (int d = 1; d < kDim; ++d) product *= axes_[d].values(orders[d], products_[m][d]);
        to(k, m) = product;
      }
    }
  }

 private:
  static constexpr int kDim = Point::kDim;

  struct Axis {
    Axis(const AxisFunctions& axis, int count)
        : centre(axis.centre), scale(axis.scale), values(4, count) {
      for (int j = 0; j < count; ++j) {
        series[0].push_back(axis.functions[j]);
        for (int order = 1; order < 4; ++order)
          series[order].push_back(oscillator_derivative(series[order - 1][j], scale));
        oscillators.resize(
            std::max<std::size_t>(oscillators.size(), series[3][j].back().index + 1));
      }
      for (std::size_t n = 1; n < oscillators.size(); ++n)
        recurrence.push_back({std::sqrt(2.0 / n), std::sqrt((n - 1.0) / n)});
    }

    void evaluate(const Real& x, int highest) {
      const Real z = (x - centre) * scale;
      Real before = 0, now = exp(z * z * -0.5) * std::sqrt(std::numbers::inv_sqrtpi);
      Real* to = oscillators.data();
      *to = now;
      for (const auto& [by_z, by_before] : recurrence) {
        const Real next = fma(z * by_z, now, before * -by_before);
        before = now;
        *++to = now = next;
      }
      for (int order = 0; order <= highest; ++order) {
        for (std::size_t j = 0; j < series[order].size(); ++j) {
          Real sum = 0;
          for (const auto& [n, value] : series[order][j]) sum = fma(oscillators[n], value, sum);
          values(order, j) = sum;
        }
      }
    }

    double centre;
    double scale;
    std::vector<Expansion> series[4];  // by the order of the derivative
    std::vector<std::array<double, 2>> recurrence;
    std::vector<Real> oscillators;
    Table<Real> values;  // [order][function]
  };

  std::vector<QuantumNumbers> products_;
  std::vector<Axis> axes_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
