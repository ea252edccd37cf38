#include "methods/walker_histograms.hpp"

#include <cmath>

namespace driftwalk {

void WalkerHistograms::add_snapshot(const EstimatorSet& estimators,
                                    std::span<const WeightedGroup> walkers, Team& team) {
  const std::vector<double> totals = estimators.total_over(walkers, team.summing());
  open_block_.resize(totals.size());
  for (std::size_t k = 0; k < totals.size(); ++k) open_block_[k] += totals[k];
  if (++snapshots_ % snapshots_per_block_ != 0) return;
  tally_.resize(2 * totals.size());
  for (std::size_t k = 0; k < totals.size(); ++k) {
    tally_[2 * k] += open_block_[k];
    tally_[2 * k + 1] += open_block_[k] * open_block_[k];
  }
  open_block_.clear();
}

/// The weights become whole numbers, with the same total in each snapshot.
void WalkerHistograms::add_weighted_snapshot(const EstimatorSet& estimators,
                                             std::vector<WeightedGroup> walkers, Team& team) {
  ExactSums sums(2);
  for (const WeightedGroup& group : walkers) {
    sums.add(0, lane_sum(group.weights));
    sums.add(1, kGroupSize);
  }
  team.sum(sums);
  const std::vector<double> totals = sums.values();
  for (WeightedGroup& group : walkers) {
    for (double& weight : group.weights)
      weight = std::round(0x1p20 * weight * totals[1] / totals[0]);
  }
  add_snapshot(estimators, walkers, team);
}

std::optional<Distributions> WalkerHistograms::result(
    const EstimatorSet& estimators, const std::vector<const WalkerHistograms*>& populations) {
  std::vector<double> sums(2 * estimators.size());
  std::uint64_t blocks = 0;
  for (const WalkerHistograms* population : populations) {
    blocks += population->snapshots_ / population->snapshots_per_block_;
    for (std::size_t k = 0; k < population->tally_.size(); ++k) sums[k] += population->tally_[k];
  }
  if (blocks < 2) return {};
  return estimators.result(sums, static_cast<double>(blocks));
}

void WalkerHistograms::rearrange(std::span<const std::size_t> places) {
  open_block_ = gathered(open_block_, places);
  tally_ = gathered(tally_, places, 2);
}

}  // namespace driftwalk
