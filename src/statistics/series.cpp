#include "statistics/series.hpp"

#include <numeric>

namespace driftwalk {

void Series::add_row(std::span<const Lanes> means, const Lanes& spread, std::uint64_t bin) {
  for (; bin_ < bin && !levels_.empty(); bin_ *= 2) levels_.erase(levels_.begin());
  bin_ = bin;
  sweeps_ += bin;
  total_.resize(means.size());
  const auto weight = static_cast<double>(bin);
  for (std::size_t c = 0; c < means.size(); ++c) {
    const Lanes mean = means[c];
    for (int l = 0; l < kGroupSize; ++l) total_[c][l] += weight * mean[l];
  }
  for (int l = 0; l < kGroupSize; ++l) {
    square_[l] += weight * (means[0][l] * means[0][l] + spread[l]);
  }
  add_to_spans(means[0], bin);
  add_block(means);
}

void Series::add_block(std::span<const Lanes> means) {
  for (std::size_t k = 0;; ++k) {
    if (k == levels_.size()) {
      const std::vector<Lanes> zeros(means.size());
      levels_.push_back({0, zeros, zeros, zeros, zeros});  // moves leave `means` where it is
    }
    Level& level = levels_[k];
    const bool waits = ++level.count % 2 == 1;
    const double share = waits ? 0 : 0.5;
    const Lanes denominator = means.back();
    for (std::size_t c = 0; c < means.size(); ++c) {
      const Lanes x = means[c];
      Lanes sum = level.sum[c], square = level.square[c], product = level.product[c];
      Lanes last = level.last[c];
      for (int l = 0; l < kGroupSize; ++l) {
        sum[l] += x[l];
        square[l] += x[l] * x[l];
        product[l] += x[l] * denominator[l];
        last[l] = share * last[l] + (1 - share) * x[l];
      }
      level.sum[c] = sum;
      level.square[c] = square;
      level.product[c] = product;
      level.last[c] = last;
    }
    if (waits) return;
    means = level.last;
  }
}

void Series::add_to_spans(const Lanes& mean, std::uint64_t bin) {
  constexpr std::size_t kSpans = 32;
  if (span_sums_.empty() || span_sweeps_.back() >= span_) {
    if (span_sums_.size() == kSpans) {
      for (std::size_t k = 0; k < kSpans / 2; ++k) {
        for (int l = 0; l < kGroupSize; ++l) {
          span_sums_[k][l] = span_sums_[2 * k][l] + span_sums_[2 * k + 1][l];
        }
        span_sweeps_[k] = span_sweeps_[2 * k] + span_sweeps_[2 * k + 1];
      }
      span_sums_.resize(kSpans / 2);
      span_sweeps_.resize(kSpans / 2);
      span_ = span_sweeps_.back();
    }
    span_sums_.emplace_back();
    span_sweeps_.push_back(0);
  }
  for (int l = 0; l < kGroupSize; ++l) span_sums_.back()[l] += static_cast<double>(bin) * mean[l];
  span_sweeps_.back() += bin;
}

void Series::tally_halves(int chains, std::vector<double>& terms) const {
  if (span_sums_.size() < 2) return;
  std::size_t middle = 1;
  std::uint64_t before = span_sweeps_[0];
  while (2 * before + span_sweeps_[middle] < sweeps_) before += span_sweeps_[middle++];
  for (int l = 0; l < chains; ++l) {
    double sums[2] = {0, 0};
    for (std::size_t k = 0; k < span_sums_.size(); ++k)
      sums[k < middle ? 0 : 1] += span_sums_[k][l];
    const double first = sums[0] / static_cast<double>(before);
    const double second = sums[1] / static_cast<double>(sweeps_ - before);
    terms[TallyLayout::half_samples] += static_cast<double>(before);
    terms[TallyLayout::first_half] += first;
    terms[TallyLayout::first_half + 1] += first * first;
    terms[TallyLayout::second_half] += second;
    terms[TallyLayout::second_half + 1] += second * second;
  }
}

void Series::tally(int chains, ExactSums& sums) const {
  using T = TallyLayout;
  if (sweeps_ == 0) return;
  const int columns = static_cast<int>(total_.size());
  const auto sweeps = static_cast<double>(sweeps_);
  const auto over_chains = [&](const Lanes& x) {
    return std::accumulate(x.begin(), x.begin() + chains, 0.0);
  };
  std::vector<double> terms(T::size(columns));
  terms[T::chains] = terms[T::blocks + T::kWholeChains] = chains;
  terms[T::samples] = chains * sweeps;
  terms[T::bins] = chains * static_cast<double>(bin_);
  terms[T::square] = over_chains(square_);
  tally_halves(chains, terms);
  for (int c = 0; c < columns; ++c) {
    for (int k = 0; k < static_cast<int>(levels_.size()); ++k) {
      terms[T::blocks + k] = chains * static_cast<double>(levels_[k].count);
      terms[T::at(c, k, T::sum)] = over_chains(levels_[k].sum[c]);
      terms[T::at(c, k, T::sum_of_squares)] = over_chains(levels_[k].square[c]);
      terms[T::at(c, k, T::sum_of_products)] = over_chains(levels_[k].product[c]);
      // The rows after the last whole block are in the mean, so they must be in the error. They
      // deviate from their chain's mean by as much, in sum, as the whole blocks do the other way.
      if (levels_[k].count * (bin_ << k) == sweeps_) continue;
      for (int l = 0; l < chains; ++l) {
        const auto remainder = [&](int column) {
          return levels_[k].count * total_[column][l] / sweeps - levels_[k].sum[column][l];
        };
        terms[T::at(c, k, T::sum_of_squares)] += remainder(c) * remainder(c);
        terms[T::at(c, k, T::sum_of_products)] += remainder(c) * remainder(columns - 1);
      }
    }
    for (int l = 0; l < chains; ++l) {
      const double mean = total_[c][l] / sweeps;
      terms[T::at(c, T::kWholeChains, T::sum)] += mean;
      terms[T::at(c, T::kWholeChains, T::sum_of_squares)] += mean * mean;
      terms[T::at(c, T::kWholeChains, T::sum_of_products)] += mean * total_.back()[l] / sweeps;
    }
  }
  sums.add(terms);
}

}  // namespace driftwalk
