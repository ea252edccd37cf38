#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace driftwalk {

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
