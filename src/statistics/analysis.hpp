#pragma once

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
  EnergyAnalysis energy(double shift) const;

  /// The same for a single weighted series, whose first two columns hold weight · (E - shift) and
  /// weight · (E - shift)², and whose last holds the weight. A sweep covers `walkers` samples.
  EnergyAnalysis weighted_energy(double shift, std::uint64_t walkers) const;

 private:
  double chains() const { return sums_[TallyLayout::chains]; }
  double samples() const { return sums_[TallyLayout::samples]; }
  double mean(int column) const;

  /// Blocks `column` - slope · last column, and scales the errors.
  Blocking block(int column, double slope, double scale) const;
  double split_r_hat(double variance) const;
  void diagnose(EnergyAnalysis& result) const;

  std::vector<double> sums_;
  int columns_;
};

/// The analysis of one series of values, in bounded memory.
class SingleSeries {
 public:
  void add(double value);
  std::uint64_t size() const { return size_; }
  /// Needs two values.
  EnergyAnalysis analyze() const;

 private:
  Series series_;
  double shift_ = 0;
  double unit_ = 0;  // a power of two near the values' spread, which keeps their squares in range
  std::uint64_t size_ = 0;
};

}  // namespace driftwalk
