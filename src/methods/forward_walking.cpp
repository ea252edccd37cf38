#include "methods/forward_walking.hpp"

#include <algorithm>
#include <cmath>

namespace driftwalk {

void ForwardWalking::start(double time, double duration, std::size_t groups,
                           Instruments& instruments) {
  half_ = static_cast<std::uint64_t>(std::clamp(std::ceil(time / 2 / duration), 1.0, 1e15));
  values_ = instruments.quantities().values();
  stride_ = divide_up(length(), instruments.histograms() != nullptr ? 4 : 1);
  cargo_.assign(groups, std::vector<Lanes>(kSpans * values_));
}

void ForwardWalking::add_values(std::size_t group, std::span<const Lanes> values) {
  for (std::size_t k = 0; k < values_; ++k) {
    for (int l = 0; l < kGroupSize; ++l) cargo_[group][k][l] += values[k][l];
  }
}

void ForwardWalking::end_generation(std::span<const ChainGroup> walkers, Ensemble& ensemble,
                                    Instruments& instruments, WalkerHistograms& histograms,
                                    bool stores) {
  if (++generations_ % half_ == 0) close_span(ensemble);
  const EstimatorSet* const estimators = instruments.histograms();
  if (generations_ % stride_ != 0 || (!stores && estimators == nullptr)) return;
  const std::uint64_t taken = generations_ / stride_ - 1;
  std::vector<WeightedGroup> ancestors(walkers.size());
  for (std::size_t g = 0; g < walkers.size(); ++g) {
    std::vector<Lanes>& positions = ancestors[g].positions = walkers[g].positions;
    cargo_[g].resize(kSpans * values_ + snapshots() * positions.size());
    std::ranges::swap_ranges(
        positions,
        std::span(cargo_[g]).subspan(kSpans * values_ + taken % snapshots() * positions.size()));
  }
  if (taken < snapshots()) return;
  if (estimators != nullptr) histograms.add_snapshot(*estimators, ancestors, ensemble.team());
  if (stores) instruments.store().add(ancestors);
}

void ForwardWalking::close_span(Ensemble& ensemble) {
  ExactSums sums(kSpans * values_);
  for (std::vector<Lanes>& own : cargo_) {
    for (std::size_t k = 0; k < kSpans * values_; ++k) sums.add(k, lane_sum(own[k]));
    std::shift_right(own.begin(), own.begin() + kSpans * values_, values_);
    std::fill_n(own.begin(), values_, Lanes{});
  }
  ensemble.team().sum(sums);

  // A span is followed through its three ages, so that its noise cancels in the changes.
  std::vector<double> means = sums.values();
  for (double& mean : means) mean /= static_cast<double>(half_ * ensemble.padded_chains());
  recent_.push_back(means);
  if (recent_.size() < kSpans) return;
  std::vector<double> row;
  for (std::size_t k = 0; k < values_; ++k) {
    const double pure = recent_[2][2 * values_ + k];
    row.insert(row.end(), {pure, pure - recent_[0][k], pure - recent_[1][values_ + k]});
  }
  row.push_back(1);
  series_.add_row(row, 1);
  recent_.erase(recent_.begin());
}

std::vector<std::array<Measurement, 3>> ForwardWalking::result() const {
  std::vector<std::array<Measurement, 3>> courses;
  if (!started() || generations_ / half_ < kSpans + 2) return courses;
  const std::vector<Measurement> means = series_.means();
  for (std::size_t k = 0; k < values_; ++k)
    courses.push_back({means[3 * k], means[3 * k + 1], means[3 * k + 2]});
  return courses;
}

}  // namespace driftwalk
