#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "statistics/series.hpp"

namespace driftwalk {

/// The analysis of one series of values, in bounded memory.
class SingleSeries {
 public:
  explicit SingleSeries(bool is_weighted = false) : is_weighted_(is_weighted) {}

  void add(double value, double weight = 1);
  std::uint64_t size() const { return size_; }
  /// Needs two values. A weighted series has no R-hat.
  EnergyAnalysis analyze() const;

 private:
  struct Span {
    double sum = 0;
    double weight = 0;
  };

  void add_to_spans(double x, double weight);
  /// The mean of the second half minus that of the first.
  double trend() const;
  /// Without the test for a trend.
  EnergyAnalysis measure() const;

  bool is_weighted_;
  Series series_;
  std::vector<Span> spans_;  // fine enough to find the middle of the series to 0.1%
  std::uint64_t span_length_ = 1;
  double shift_ = 0;
  // Powers of two near the values' spread and the weights, which keep their squares in range.
  double unit_ = 0;
  double weight_unit_ = 0;
  std::uint64_t size_ = 0;
  // error · sqrt(size) when the size was last a power of two, and the time before; 0 if unknown.
  double late_noise_ = 0;
  double early_noise_ = 0;
};

/// How many values to drop from the start so that the rest is stationary.
struct Transient {
  std::uint64_t length = 0;
  bool has_ended = true;  ///< False if it seems to outlast the first half.
};

/// The marginal standard error rule on batch means: it finds the cut that leaves the smallest naive
/// error. The tail of the transient is then still as large as the noise, so the cut is doubled.
Transient find_transient(std::span<const double> values);

}  // namespace driftwalk
