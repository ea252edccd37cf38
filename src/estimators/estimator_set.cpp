#include "estimators/estimator_set.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace driftwalk {
namespace {

constexpr std::size_t kNowhere = SIZE_MAX;
constexpr std::string_view kOfFirstFormat[] = {"radial_density", "pair_distribution",
                                               "density_map"};

}  // namespace

Estimate Totals::over(std::size_t k, double unit) const {
  const double variance = std::max(moments_[2 * k + 1] / chains_ - mean(k) * mean(k), 0.0);
  return {mean(k) / unit, std::sqrt(variance / (chains_ - 1)) / unit};
}

Distribution distribution_named(const Distributions& distributions, const std::string& name) {
  const auto found = std::ranges::find(distributions, name, &Distribution::name);
  return found == distributions.end() ? Distribution() : *found;
}

Distributions extrapolated(Distributions mixed, const Distributions& variational) {
  for (Distribution& own : mixed) {
    const Distribution other = distribution_named(variational, own.name);
    if (own.values.size() != other.values.size()) own.values.clear();
    for (std::size_t k = 0; k < own.values.size(); ++k) {
      own.values[k] = {2 * own.values[k].mean - other.values[k].mean,
                       std::hypot(2 * own.values[k].error, other.values[k].error)};
    }
    if (!own.warning) own.warning = other.warning;
  }
  return mixed;
}

EstimatorSet::EstimatorSet(const EstimatorSetting& setting)
    : setting_(setting), entries_(registered_estimators(setting)) {
  for (const auto& [name, length] : layout()) size_ += length;
}

EstimatorSet::Layout EstimatorSet::layout() const {
  Layout shares;
  for (const auto& [name, estimator] : entries_) shares.emplace_back(name, estimator->size() + 1);
  return shares;
}

void EstimatorSet::add(GroupPositions x, const Lanes& weights, std::vector<Lanes>& sums) const {
  sums.resize(size_);
  Lanes* next = sums.data();
  for (const auto& [name, estimator] : entries_) {
    estimator->add(x, weights, {next, estimator->size()});
    next += estimator->size();
    for (int l = 0; l < kGroupSize; ++l) (*next)[l] += weights[l];
    ++next;
  }
}

void EstimatorSet::tally(const std::vector<Lanes>& sums, ExactSums& to) {
  for (std::size_t k = 0; k < sums.size(); ++k) {
    double sum = 0, square = 0;
    for (const double own : sums[k]) {
      sum += own;
      square += own * own;
    }
    to.add(2 * k, sum);
    to.add(2 * k + 1, square);
  }
}

/// Counts, which are most, need no exact sums and take one word each.
std::vector<double> EstimatorSet::total_over(std::span<const WeightedGroup> groups,
                                             const SumOverRanks& sum_over_ranks) const {
  std::vector<std::size_t> others;
  std::size_t first = 0;
  for (const auto& [name, estimator] : entries_) {
    for (std::size_t k = 0; !estimator->only_counts() && k < estimator->size(); ++k)
      others.push_back(first + k);
    first += estimator->size() + 1;
  }
  std::vector<Lanes> sums(size_);
  ExactSums exact(others.size());
  for (const WeightedGroup& group : groups) {
    add(group.positions, group.weights, sums);
    for (std::size_t k = 0; k < others.size(); ++k)
      exact.add(k, lane_sum(std::exchange(sums[others[k]], {})));
  }
  std::vector<std::int64_t> counts(size_);
  for (std::size_t k = 0; k < size_; ++k) counts[k] = std::llround(lane_sum(sums[k]));
  sum_over_ranks(counts);
  if (!others.empty()) sum_over_ranks(exact.words());
  std::vector<double> totals(counts.begin(), counts.end());
  const std::vector<double> values = exact.values();
  for (std::size_t k = 0; k < others.size(); ++k) totals[others[k]] = values[k];
  return totals;
}

Distributions EstimatorSet::result(std::span<const double> tally, double chains) const {
  Distributions all;
  for (const auto& [name, estimator] : entries_) {
    const std::size_t length = 2 * (estimator->size() + 1);
    const Totals totals(tally.first(length), chains);
    if (totals.sweeps() > 0) all.emplace_back(estimator->result(totals)).name = name;
    tally = tally.subspan(length);
  }
  return all;
}

std::vector<std::size_t> EstimatorSet::places_in(const Layout& stored) const {
  if (stored.empty()) return places_in_unnamed();
  std::vector<std::size_t> places;
  for (const auto& share : layout()) {
    std::size_t first = 0;
    auto other = stored.begin();
    for (; other != stored.end() && *other != share; ++other) first += other->second;
    for (std::size_t k = 0; k < share.second; ++k)
      places.push_back(other == stored.end() ? kNowhere : first + k);
  }
  return places;
}

/// They have one count of sweeps, and room for the pair distribution even if there is no pair.
std::vector<std::size_t> EstimatorSet::places_in_unnamed() const {
  const Layout own = layout();
  std::map<std::string, std::size_t> firsts;
  std::size_t next = 0;
  for (const std::string name :
       {"radial_density", "pair_distribution", "density_map", "sweeps", "line_density",
        "radial_density_up", "radial_density_down", "spin_density_map", "pair_density_map"}) {
    firsts[name] = next;
    const auto share = std::ranges::find(own, name, &Layout::value_type::first);
    if (share != own.end()) {
      next += share->second - 1;
    } else {
      next += name == "sweeps" ? 1 : name == "pair_distribution" ? setting_.bins : 0;
    }
  }
  std::vector<std::size_t> places;
  for (const auto& [name, length] : own) {
    for (std::size_t k = 0; k < length; ++k) {
      places.push_back(!firsts.contains(name) ? kNowhere
                       : k + 1 < length       ? firsts[name] + k
                                              : firsts["sweeps"]);
    }
  }
  return places;
}

std::vector<std::size_t> EstimatorSet::first_counts() const {
  std::vector<std::size_t> places;
  std::size_t end = 0;
  for (const auto& [name, length] : layout()) {
    end += length;
    if (std::ranges::count(kOfFirstFormat, name) > 0) places.push_back(end - 1);
  }
  return places;
}

}  // namespace driftwalk
