#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "driftwalk/chains.hpp"
#include "estimators/estimator_set.hpp"
#include "methods/team.hpp"

namespace driftwalk {

/// Histograms of a population, from snapshots after branching. Walkers are not independent, so the
/// errors come from blocks of snapshots.
class WalkerHistograms {
 public:
  static constexpr std::uint64_t kSnapshotsPerBlock = 12;
  /// Of the variational run beside them, in which each group has its own counts.
  static constexpr std::uint64_t kVariationalGroups = 32;

  /// Every rank calls it, with its own walkers.
  void add_snapshot(const EstimatorSet& estimators, std::span<const ChainGroup> walkers,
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
  std::uint64_t snapshots_ = 0;
  std::vector<double> open_block_;
  std::vector<double> tally_;  // as that of EstimatorSet, with a block for a chain
};

}  // namespace driftwalk
