#include "methods/walker_histograms.hpp"

#include <cmath>
#include <numeric>

namespace driftwalk {

void WalkerHistograms::add_snapshot(const HistogramGrid& grid, std::span<const ChainGroup> walkers,
                                    Team& team) {
  std::vector<Lanes> counts(grid.size());
  for (const ChainGroup& group : walkers) grid.count(group.positions, counts);
  std::vector<std::int64_t> totals;
  totals.reserve(counts.size());
  for (const Lanes& lanes : counts)
    totals.push_back(std::llround(std::accumulate(lanes.begin(), lanes.end(), 0.0)));
  team.sum_words(totals);

  open_block_.resize(totals.size());
  for (std::size_t k = 0; k < totals.size(); ++k) open_block_[k] += static_cast<double>(totals[k]);
  if (++snapshots_ % kSnapshotsPerBlock != 0) return;
  tally_.resize(2 * totals.size());
  for (std::size_t k = 0; k < totals.size(); ++k) {
    tally_[2 * k] += open_block_[k];
    tally_[2 * k + 1] += open_block_[k] * open_block_[k];
  }
  open_block_.clear();
}

std::optional<Distributions> WalkerHistograms::result(
    const HistogramGrid& grid, const std::vector<const WalkerHistograms*>& populations,
    std::uint64_t walkers) {
  std::vector<double> sums(2 * grid.size());
  std::uint64_t blocks = 0;
  for (const WalkerHistograms* population : populations) {
    blocks += population->snapshots_ / kSnapshotsPerBlock;
    for (std::size_t k = 0; k < population->tally_.size(); ++k) sums[k] += population->tally_[k];
  }
  if (blocks < 2) return {};
  return grid.result(sums, static_cast<double>(blocks),
                     static_cast<double>(kSnapshotsPerBlock * walkers));
}

Distributions extrapolated(Distributions mixed, const Distributions& variational) {
  for (const HistogramName& histogram : kHistogramNames) {
    std::vector<Estimate>& values = (mixed.*histogram.member).values;
    const std::vector<Estimate>& others = (variational.*histogram.member).values;
    if (values.size() != others.size()) values.clear();
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = {2 * values[k].mean - others[k].mean,
                   std::hypot(2 * values[k].error, others[k].error)};
  }
  mixed.is_none_held = mixed.is_none_held || variational.is_none_held;
  return mixed;
}

}  // namespace driftwalk
