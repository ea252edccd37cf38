#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "estimators/estimator_set.hpp"
#include "methods/team.hpp"

namespace driftwalk {

/// Histograms of a population, from snapshots of it. Walkers need not be independent, so the errors
/// come from blocks of snapshots.
class WalkerHistograms {
 public:
  static constexpr std::uint64_t kSnapshotsPerBlock = 12;  ///< of the mixed distribution
  /// Of the variational run beside them, in which each group has its own counts.
  static constexpr std::uint64_t kVariationalGroups = 32;

  explicit WalkerHistograms(std::uint64_t snapshots_per_block = kSnapshotsPerBlock)
      : snapshots_per_block_(snapshots_per_block) {}

  /// Every rank calls these, with its own walkers. The first is for weights of 1, and the second
  /// for any.
  void add_snapshot(const EstimatorSet& estimators, std::span<const WeightedGroup> walkers,
                    Team& team);
  void add_weighted_snapshot(const EstimatorSet& estimators, std::vector<WeightedGroup> walkers,
                             Team& team);

  /// Over the complete blocks of all `populations`, if there are two or more.
  static std::optional<Distributions> result(
      const EstimatorSet& estimators, const std::vector<const WalkerHistograms*>& populations);

  /// After loading, for the places of EstimatorSet::places_in().
  void rearrange(std::span<const std::size_t> places);

  template <class Visit>
  void fields(Visit& visit) {
    visit("snapshots", snapshots_);
    visit("open_block", open_block_);
    visit("tally", tally_);
  }

 private:
  std::uint64_t snapshots_per_block_;
  std::uint64_t snapshots_ = 0;
  std::vector<double> open_block_;
  std::vector<double> tally_;  // as that of EstimatorSet, with a block for a chain
};

}  // namespace driftwalk
