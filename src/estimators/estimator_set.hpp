#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "estimators/estimator.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

inline constexpr Lanes kEqualWeights{1, 1, 1, 1, 1, 1, 1, 1};

/// A group of walkers at one moment.
struct WeightedGroup {
  std::vector<Lanes> positions;
  Lanes weights = kEqualWeights;
};

struct NamedEstimator {
  std::string name;
  std::shared_ptr<const Estimator> estimator;
};

/// Those that apply.
template <class... Entries>
std::vector<NamedEstimator> estimators_among(const EstimatorSetting& setting) {
  std::vector<NamedEstimator> found;
  ((Entries::applies(setting)
        ? found.push_back({Entries::kName, std::make_shared<Entries>(setting)})
        : void()),
   ...);
  return found;
}
std::vector<NamedEstimator> registered_estimators(const EstimatorSetting& setting);

using Distributions = std::vector<Distribution>;

/// An empty one if there is none.
Distribution distribution_named(const Distributions& distributions, const std::string& name);

/// 2 mixed - variational, value by value.
Distributions extrapolated(Distributions mixed, const Distributions& variational);

/// All registered estimators, on one list of sums. Each has its own, and then its count of sweeps.
class EstimatorSet {
 public:
  /// The name of each and the length of its share, for a checkpoint.
  using Layout = std::vector<std::pair<std::string, std::size_t>>;

  explicit EstimatorSet(const EstimatorSetting& setting);

  /// Of the sums; the tally is twice as long.
  std::size_t size() const { return size_; }

  void add(GroupPositions x, const Lanes& weights, std::vector<Lanes>& sums) const;
  static void tally(const std::vector<Lanes>& sums, ExactSums& to);
  /// The sums of one sweep over all chains of all ranks, with the same bits however these are dealt
  /// out. The weights must be whole numbers.
  std::vector<double> total_over(std::span<const WeightedGroup> groups,
                                 const SumOverRanks& sum_over_ranks) const;
  /// From the values of a tally over independent `chains`.
  Distributions result(std::span<const double> tally, double chains) const;

  Layout layout() const;

  /// For each sum, where a checkpoint of that layout has it; past its end if it lacks it. Formats 1
  /// and 2 name no layout.
  std::vector<std::size_t> places_in(const Layout& stored) const;
  /// The counts of sweeps that format 1 lacks, although it has their sums.
  std::vector<std::size_t> first_counts() const;

 private:
  std::vector<std::size_t> places_in_unnamed() const;

  EstimatorSetting setting_;
  std::vector<NamedEstimator> entries_;
  std::size_t size_ = 0;
};

/// The stored values at these places, each `width` numbers long. An empty list stays so.
template <class Value>
std::vector<Value> gathered(const std::vector<Value>& stored, std::span<const std::size_t> places,
                            std::size_t width = 1) {
  std::vector<Value> values(stored.empty() ? 0 : width * places.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (places[k / width] < stored.size() / width)
      values[k] = stored[width * places[k / width] + k % width];
  }
  return values;
}

}  // namespace driftwalk
