#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "statistics/series.hpp"

namespace driftwalk {

/// The tau for which error² = variance · tau / samples; 1 for constant samples.
inline double correlation_time(double error, double variance, double samples) {
  return variance > 0 ? error * error * samples / variance : 1;
}

/// Exact trial functions leave only rounding noise, which has no statistics worth testing.
inline bool has_no_variance(double variance, double mean) {
  return !(std::sqrt(std::max(variance, 0.0)) > 1e-14 * std::abs(mean));
}

/// Turns the tally of all chains into estimates. Each `shift` is what was taken off a column.
class Analysis {
 public:
  Analysis(const ExactSums& tally, int columns) : sums_(tally.values()), columns_(columns) {}

  /// An error needs two values. The functions below must not be called without them.
  bool has_result() const { return sums_[TallyLayout::blocks] >= 2 || chains() >= 2; }

  Blocking column(int column, double shift) const;

  /// The mean of a column over the mean of the last column.
  Blocking ratio(int column, double shift, double denominator_shift) const;

  /// Column 0, with its diagnostics.
  EnergyAnalysis energy(double shift, bool tests_trend = true) const;

  /// The same for a single weighted series, whose first two columns hold weight · (E - shift) and
  /// weight · (E - shift)², and whose last holds the weight. A sweep covers `walkers` samples.
  EnergyAnalysis weighted_energy(double shift, std::uint64_t walkers,
                                 bool tests_trend = true) const;

 private:
  double chains() const { return sums_[TallyLayout::chains]; }
  double samples() const { return sums_[TallyLayout::samples]; }
  double mean(int column) const;

  /// Blocks `column` - slope · last column, and scales the errors.
  Blocking block(int column, double slope, double scale) const;
  double split_r_hat(double variance) const;
  void diagnose(EnergyAnalysis& result, bool tests_trend) const;

  std::vector<double> sums_;
  int columns_;
};

/// The analysis of values that were divided by `unit`, for the values themselves.
EnergyAnalysis rescaled(EnergyAnalysis result, double unit);

/// A common trend can hide below R-hat's threshold and still exceed the error. `trend` is the mean
/// of the second half minus that of the first.
void warn_of_trend(EnergyAnalysis& result, double trend, double error);

}  // namespace driftwalk
