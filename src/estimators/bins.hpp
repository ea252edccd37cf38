#pragma once

#include <algorithm>
#include <cmath>

#include "estimators/estimator.hpp"
#include "system/space.hpp"

namespace driftwalk {

/// Equal bins from `low` to `high`, along one axis or along two.
struct Bins {
  double low;
  double high;
  int count;
  int axes = 1;

  /// Of the xy plane.
  static Bins of_map(const EstimatorSetting& setting) {
    return {-setting.range, setting.range, std::min(setting.bins, 64), 2};
  }

  std::size_t size() const { return static_cast<std::size_t>(count) * (axes == 2 ? count : 1); }

  /// These count a value in one lane, unless it lies outside.
  void add(double x, double weight, int lane, std::span<Lanes> sums) const {
    if (const int k = index_of(x); k >= 0) sums[k][lane] += weight;
  }
  void add(double x, double y, double weight, int lane, std::span<Lanes> sums) const {
    const int row = index_of(x), column = index_of(y);
    if (row >= 0 && column >= 0) sums[row * count + column][lane] += weight;
  }

  /// The counts of `times` measurements, over the measure(from, to) of each bin.
  template <class Measure>
  Distribution result(const Totals& totals, double times, const Measure& measure) const {
    Distribution histogram{axes};
    for (int k = 0; k <= count; ++k) histogram.edges.push_back(low + (high - low) * k / count);
    for (std::size_t k = 0; times > 0 && k < size(); ++k) {
      const double* edges = &histogram.edges[k % count];
      histogram.values.push_back(totals.over(k, times * measure(edges[0], edges[1])));
    }
    return histogram;
  }
  /// Over each bin's length or area.
  Distribution result(const Totals& totals, double times) const {
    return result(totals, times, [&](double a, double b) { return std::pow(b - a, axes); });
  }

 private:
  int index_of(double x) const {
    const double place = (x - low) * (count / (high - low));
    return place >= 0 && place < count ? static_cast<int>(place) : -1;
  }
};

/// Of particle i from particle j, or from the origin if j is negative.
inline Lanes distances(GroupPositions x, int dim, int i, int j) {
  Lanes result{};
  for (int d = 0; d < dim; ++d) {
    const Lanes &a = x[i * dim + d], b = j < 0 ? Lanes{} : x[j * dim + d];
    for (int l = 0; l < kGroupSize; ++l) {
      const double apart = j < 0 ? a[l] : separation(a[l], b[l]);
      result[l] += apart * apart;
    }
  }
  for (double& value : result) value = std::sqrt(value);
  return result;
}

}  // namespace driftwalk
