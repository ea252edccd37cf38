#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "model/model.hpp"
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
  static constexpr int kTerms = std::tuple_size_v<SplinePiece>;

  struct Axis {
    Axis(const AxisFunctions& axis, int count)
        : centre(axis.centre),
          scale(axis.scale),
          knots(axis.knots),
          pieces(axis.pieces),
          functions(count),
          values(4, count) {
      for (int j = 0; knots.empty() && j < count; ++j) {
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
      knots.empty() ? sum_oscillators(x, highest) : sum_pieces(x, highest);
    }

    /// Beyond the knots, where FieldEnvelope lets no chain go, the values only have to be finite.
    void sum_pieces(const Real& x, int highest) {
      const SplinePiece* own[kGroupSize];
      Lanes offsets;
      x.store(offsets.data());
      // The chains bisect side by side, with no branch to mispredict.
      std::size_t piece[kGroupSize] = {};
      for (std::size_t left = knots.size() - 1; left > 1; left -= left / 2) {
        for (int l = 0; l < kGroupSize; ++l)
          piece[l] +=
              static_cast<std::size_t>(knots[piece[l] + left / 2] <= offsets[l]) * (left / 2);
      }
      for (int l = 0; l < kGroupSize; ++l) {
        const double* next = &knots[piece[l] + 1];
        own[l] = pieces[piece[l]].data();
        const bool is_inside = offsets[l] > knots.front() && offsets[l] < knots.back();
        offsets[l] = is_inside ? offsets[l] - next[-1] : (next[0] - next[-1]) / 2;
      }
      const Real t = Real::load(offsets.data());
      gathered.resize(functions);
      for (int j = 0; j < functions; ++j) {
        for (int l = 0; l < kGroupSize; ++l) {
          for (int p = 0; p < kTerms; ++p) gathered[j][p][l] = own[l][j][p];
        }
      }
      for (int j = 0; j < functions; ++j) {
        Real taylor[kTerms];  // each pass of Horner's rule settles one more term of the series at x
        for (int p = 0; p < kTerms; ++p) taylor[p] = Real::load(gathered[j][p].data());
        for (int order = 0, factorial = 1; order <= highest; factorial *= ++order) {
          for (int p = kTerms - 2; p >= order; --p) taylor[p] = fma(taylor[p + 1], t, taylor[p]);
          values(order, j) = taylor[order] * factorial;
        }
      }
    }

    void sum_oscillators(const Real& x, int highest) {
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
    std::vector<double> knots;
    std::vector<std::vector<SplinePiece>> pieces;
    std::vector<std::array<Lanes, kTerms>> gathered;  // each chain's piece of each function
    int functions;
    Table<Real> values;  // [order][function]
  };

  std::vector<QuantumNumbers> products_;
  std::vector<Axis> axes_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
