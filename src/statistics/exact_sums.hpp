#pragma once

#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "driftwalk/lanes.hpp"

namespace driftwalk {

/// Always in the same order.
inline double lane_sum(const Lanes& x) { return std::accumulate(x.begin(), x.end(), 0.0); }

/// Leaves the total of its words on every rank.
using SumOverRanks = std::function<void(std::span<std::int64_t>)>;

/// Sums of doubles in fixed point, so that neither the order of the terms nor their division among
/// ranks changes a bit. Terms are cut off below 2^-256; one above 2^256, or not finite, makes its
/// sum NaN. A sum takes 2^31 terms.
class ExactSums {
 public:
  explicit ExactSums(std::size_t count) : words_(count * kWords) {}

  void add(std::size_t index, double term);
  /// Adds terms[k] to sum k.
  void add(std::span<const double> terms);

  std::vector<double> values() const;

  /// Adding the words of two objects as integers adds their sums.
  std::span<std::int64_t> words() { return words_; }

 private:
  static constexpr int kDigits = 18;          // base 2^32; the last two take overhang and carries
  static constexpr int kWords = kDigits + 1;  // and a count of terms out of range

  std::vector<std::int64_t> words_;
};

}  // namespace driftwalk
