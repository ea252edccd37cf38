#pragma once

// How far weights shift the means of independent chains.

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

/// One group's sums for several quantities, each with weights of its own.
class ShiftSums {
 public:
  enum Part { kWeighted, kWeight, kPlain, kCount, kParts };

  void resize(std::size_t quantities) { sums_.resize(kParts * quantities); }
  bool empty() const { return sums_.empty(); }
  const Lanes& of(std::size_t k, Part part) const { return sums_[kParts * k + part]; }

  /// Sums over some samples: with their weights, of those, without them, and of ones.
  void add(std::size_t k, const Lanes& weighted, const Lanes& weight, const Lanes& plain,
           const Lanes& count) {
    Lanes* to = &sums_[kParts * k];
    for (int l = 0; l < kGroupSize; ++l) {
      to[kWeighted][l] += weighted[l];
      to[kWeight][l] += weight[l];
      to[kPlain][l] += plain[l];
      to[kCount][l] += count[l];
    }
  }
  /// One sample.
  void add(std::size_t k, const Lanes& value, const Lanes& weight) {
    Lanes weighted, one;
    for (int l = 0; l < kGroupSize; ++l) weighted[l] = weight[l] * value[l];
    one.fill(1);
    add(k, weighted, weight, value, one);
  }

  template <class Visit>
  void fields(Visit& visit) {
    visit("sums", sums_);
  }

 private:
  std::vector<Lanes> sums_;
};

/// The weighted mean of a quantity less its plain mean. The two have nearly the same noise.
struct Shift {
  std::size_t of;
  std::optional<std::size_t> less{};  ///< the shift of this one is taken off
  bool keeps_plain_mean = false;      ///< then it is the weighted mean itself
};

/// Over the groups of all ranks, with errors from the scatter between their chains. A quantity
/// without samples gives NaN.
std::vector<Estimate> estimate_shifts(std::span<const Shift> shifts, std::size_t quantities,
                                      std::span<const ShiftSums> groups, double chains,
                                      const SumOverRanks& sum_over_ranks);

}  // namespace driftwalk
