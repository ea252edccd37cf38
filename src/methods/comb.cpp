#include "methods/comb.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace driftwalk {
namespace {

constexpr std::size_t kArrives = SIZE_MAX;

/// The numbers of each of this rank's walkers: its positions, its ages and its cargo.
class Luggage {
 public:
  Luggage(std::span<ChainGroup> groups, std::span<std::vector<Lanes>> cargo) {
    for (std::size_t g = 0; g < groups.size(); ++g)
      parts_.push_back(
          {groups[g].positions, groups[g].ages, cargo.empty() ? std::span<Lanes>() : cargo[g]});
  }

  std::size_t size() const {
    return parts_.empty() ? 0 : parts_[0][0].size() + parts_[0][1].size() + parts_[0][2].size();
  }

  template <class Visit>
  void visit(std::size_t walker, const Visit& visit) const {
    for (const std::span<Lanes> part : parts_[walker / kGroupSize]) {
      for (Lanes& lanes : part) visit(lanes[walker % kGroupSize]);
    }
  }

  void copy(std::size_t from, std::size_t to) const {
    for (std::size_t p = 0; p < 3; ++p) {
      const std::span<Lanes> source = parts_[from / kGroupSize][p],
                             target = parts_[to / kGroupSize][p];
      for (std::size_t k = 0; k < source.size(); ++k)
        target[k][to % kGroupSize] = source[k][from % kGroupSize];
    }
  }

 private:
  std::vector<std::array<std::span<Lanes>, 3>> parts_;
};

}  // namespace

void comb(std::span<ChainGroup> groups, std::span<const Lanes> weights, double mean_weight,
          double offset, std::uint64_t total_groups, Team& team,
          std::span<std::vector<Lanes>> cargo) {
  // Integer lengths add up alike however the walkers are divided among ranks.
  const auto length = [&](double weight) {
    return static_cast<std::uint64_t>(weight * (0x1p30 / mean_weight));
  };
  std::uint64_t own = 0;
  for (const Lanes& group : weights) {
    for (const double weight : group) own += length(weight);
  }
  const auto sums = team.prefix_sum(own);
  const std::uint64_t slots = total_groups * kGroupSize;
  const auto teeth_before = [&](std::uint64_t place) {
    const double teeth = static_cast<double>(place) / sums.second * slots + offset;
    return std::min(static_cast<std::uint64_t>(teeth), slots);
  };

  const Luggage luggage(groups, cargo);
  const std::uint64_t first = groups.empty() ? 0 : groups[0].index * kGroupSize;
  std::vector<std::size_t> parents(groups.size() * kGroupSize, kArrives);
  std::size_t arrivals = parents.size();
  Team::Parcels parcels;
  std::uint64_t place = sums.first;
  std::uint64_t slot = teeth_before(place);
  for (std::size_t walker = 0; walker < parents.size(); ++walker) {
    place += length(weights[walker / kGroupSize][walker % kGroupSize]);
    for (const std::uint64_t end = teeth_before(place); slot < end; ++slot) {
      if (slot >= first && slot - first < parents.size()) {
        parents[slot - first] = walker;
        --arrivals;
        continue;
      }
      // A walker travels as its slot and its numbers.
      std::vector<double>& parcel = parcels[owner_of(slot / kGroupSize, total_groups, team.size())];
      parcel.push_back(static_cast<double>(slot));
      luggage.visit(walker, [&](double number) { parcel.push_back(number); });
    }
  }

  // The order is kept, so in these two passes no parent is overwritten before it is copied.
  for (std::size_t to = 0; to < parents.size(); ++to) {
    if (parents[to] != kArrives && parents[to] > to) luggage.copy(parents[to], to);
  }
  for (std::size_t to = parents.size(); to-- > 0;) {
    if (parents[to] < to) luggage.copy(parents[to], to);
  }
  const std::vector<double> arrived =
      team.deliver(std::move(parcels), arrivals * (1 + luggage.size()));
  for (auto next = arrived.begin(); next != arrived.end();) {
    const auto to = static_cast<std::uint64_t>(*next++);
    luggage.visit(to - first, [&](double& number) { number = *next++; });
  }
}

}  // namespace driftwalk
