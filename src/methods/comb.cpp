#include "methods/comb.hpp"

#include <algorithm>
#include <vector>

namespace driftwalk {

void comb(std::span<ChainGroup> groups, std::span<const Lanes> weights, double mean_weight,
          double offset, std::uint64_t total_groups, Team& team) {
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

  // A walker travels as its slot, its positions and its ages.
  const std::size_t record =
      groups.empty() ? 1 : 1 + groups[0].positions.size() + groups[0].ages.size();
  Team::Parcels parcels;
  std::vector<double>* parcel = nullptr;
  std::uint64_t parcel_end = 0;
  std::uint64_t place = sums.first;
  std::uint64_t slot = teeth_before(place);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    for (int l = 0; l < kGroupSize; ++l) {
      place += length(weights[g][l]);
      for (const std::uint64_t end = teeth_before(place); slot < end; ++slot) {
        if (slot >= parcel_end) {
          const int owner = owner_of(slot / kGroupSize, total_groups, team.size());
          parcel = &parcels[owner];
          parcel_end = share_of(total_groups, owner, team.size()).end * kGroupSize;
        }
        parcel->push_back(static_cast<double>(slot));
        for (const Lanes& x : groups[g].positions) parcel->push_back(x[l]);
        for (const Lanes& age : groups[g].ages) parcel->push_back(age[l]);
      }
    }
  }

  const std::vector<double> arrived =
      team.deliver(std::move(parcels), groups.size() * kGroupSize * record);
  for (auto next = arrived.begin(); next != arrived.end();) {
    const auto to = static_cast<std::uint64_t>(*next++);
    ChainGroup& group = groups[to / kGroupSize - groups[0].index];
    for (Lanes& x : group.positions) x[to % kGroupSize] = *next++;
    for (Lanes& age : group.ages) age[to % kGroupSize] = *next++;
  }
}

}  // namespace driftwalk
