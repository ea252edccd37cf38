#include "methods/walker_histograms.hpp"

namespace driftwalk {

void WalkerHistograms::add_snapshot(const EstimatorSet& estimators,
                                    std::span<const ChainGroup> walkers, Team& team) {
  const std::vector<double> totals =
      estimators.total_over(walkers, [&](std::span<std::int64_t> words) { team.sum_words(words); });
  open_block_.resize(totals.size());
  for (std::size_t k = 0; k < totals.size(); ++k) open_block_[k] += totals[k];
  if (++snapshots_ % kSnapshotsPerBlock != 0) return;
  tally_.resize(2 * totals.size());
  for (std::size_t k = 0; k < totals.size(); ++k) {
    tally_[2 * k] += open_block_[k];
    tally_[2 * k + 1] += open_block_[k] * open_block_[k];
  }
  open_block_.clear();
}

std::optional<Distributions> WalkerHistograms::result(
    const EstimatorSet& estimators, const std::vector<const WalkerHistograms*>& populations) {
  std::vector<double> sums(2 * estimators.size());
  std::uint64_t blocks = 0;
  for (const WalkerHistograms* population : populations) {
    blocks += population->snapshots_ / kSnapshotsPerBlock;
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
