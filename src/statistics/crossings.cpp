#include "statistics/crossings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "model/model.hpp"

namespace driftwalk {
namespace {

/// The middle of the widest stretch that holds a hundredth of the places, outside the tails.
double thinnest(std::vector<double> coordinates) {
  std::ranges::sort(coordinates);
  const std::size_t span = std::max<std::size_t>(coordinates.size() / 100, 1);
  const auto width = [&](std::size_t k) { return coordinates[k + span] - coordinates[k]; };
  std::size_t widest = coordinates.size() / 2 - span / 2;
  for (std::size_t k = 2 * span; k + 3 * span < coordinates.size(); ++k) {
    if (width(k) > width(widest)) widest = k;
  }
  return coordinates[widest] + width(widest) / 2;
}

}  // namespace

Crossings::Crossings(const Model& model) : particles_(model.particles), up_(model.up()) {
  if (!model.kind().may_have_barriers || model.recipe > 1) return;
  const MeanField& field = model.mean_field();
  for (int d = 0; d < model.dim; ++d) {
    std::vector<double> coordinates;
    for (const std::vector<Place>& places : field.places) {
      for (const Place& place : places) coordinates.push_back(place[d]);
    }
    planes_.push_back(thinnest(coordinates));
  }
}

void Crossings::observe(std::span<const Lanes> positions, Record& record) const {
  const std::size_t dim = planes_.size();
  const bool is_first = record.empty();
  record.resize(2 * dim);
  for (std::size_t d = 0; d < dim; ++d) {
    Lanes counts{};
    for (int i = 0; i < particles_; ++i) {
      for (int l = 0; l < kGroupSize; ++l)
        counts[l] += positions[i * dim + d][l] < planes_[d] ? (i < up_ ? 1 : up_ + 1) : 0;
    }
    if (is_first) record[2 * d] = counts;
    for (int l = 0; l < kGroupSize; ++l) {
      if (counts[l] != record[2 * d][l]) record[2 * d + 1][l] = 1;
    }
  }
}

void Crossings::tally(const Record& record, ExactSums& sums) const {
  for (std::size_t d = 0; d < record.size() / 2; ++d)
    sums.add(d, std::accumulate(record[2 * d + 1].begin(), record[2 * d + 1].end(), 0.0));
}

std::optional<std::string> Crossings::warning(const ExactSums& sums, double chains) const {
  const std::vector<double> crossed = sums.values();
  const std::size_t d = std::ranges::min_element(crossed) - crossed.begin();
  if (crossed[d] >= 0.75 * chains) return {};
  return fmt::format(
      "in {:.0f}% of the chains no particle ever crossed between the wells, at {} = {:.2g}, so how "
      "the particles share them is set by their start and is not in the error; take more "
      "--samples, or use --sampler metropolis with a --step-length of twice the wells' distance",
      100 * (1 - crossed[d] / chains), "xyz"[d], planes_[d]);
}

}  // namespace driftwalk
