#include "methods/walker_store.hpp"

#include <algorithm>
#include <numeric>

namespace driftwalk {

WalkerStore::WalkerStore(Ensemble& ensemble, std::uint64_t most)
    : ensemble_(ensemble),
      groups_(std::min(groups_for(ensemble.plan().chains), groups_for(most / 2))),
      capacity_(groups_ == 0 ? 0 : std::max<std::uint64_t>(most / kGroupSize / groups_, 1)),
      length_(static_cast<std::size_t>(ensemble.model().particles) * ensemble.model().dim + 1),
      kept_(ensemble.groups().size()) {}

void WalkerStore::add(std::span<const WeightedGroup> snapshot) {
  if (capacity_ == 0 || offered_++ % stride_ != 0) return;
  if (count_ == capacity_) {
    count_ = (count_ + 1) / 2;
    stride_ *= 2;
    for (std::vector<Lanes>& own : kept_) {
      if (own.empty()) continue;
      for (std::size_t k = length_; k < count_ * length_; ++k)
        own[k] = own[k + k / length_ * length_];
      own.resize(count_ * length_);
    }
    if ((offered_ - 1) % stride_ != 0 || count_ == capacity_) return;
  }
  ++count_;
  for (std::size_t g = 0; g < kept_.size() && ensemble_.first_group() + g < groups_; ++g) {
    kept_[g].insert(kept_[g].end(), snapshot[g].positions.begin(), snapshot[g].positions.end());
    kept_[g].push_back(snapshot[g].weights);
  }
}

StoredWalkers WalkerStore::gather() {
  if (count_ == 0) return {};
  // A group travels as its index, and then its snapshots.
  const std::size_t record = 1 + count_ * length_ * kGroupSize;
  Team::Parcels parcels;
  for (std::size_t g = 0; g < kept_.size() && !kept_[g].empty(); ++g) {
    parcels[0].push_back(static_cast<double>(ensemble_.first_group() + g));
    for (const Lanes& lanes : kept_[g])
      parcels[0].insert(parcels[0].end(), lanes.begin(), lanes.end());
  }
  Team& team = ensemble_.team();
  const std::vector<double> arrived =
      team.deliver(std::move(parcels), team.rank() == 0 ? groups_ * record : 0);

  StoredWalkers walkers;
  walkers.weights.resize(arrived.size() / record * count_ * kGroupSize);
  walkers.positions.resize(walkers.weights.size() * (length_ - 1));
  for (auto next = arrived.begin(); next != arrived.end();) {
    const auto group = static_cast<std::uint64_t>(*next++);
    for (std::size_t k = 0; k < count_ * length_ * kGroupSize; ++k) {
      const std::size_t snapshot = k / kGroupSize / length_, item = k / kGroupSize % length_;
      const std::size_t walker = (snapshot * groups_ + group) * kGroupSize + k % kGroupSize;
      (item + 1 == length_ ? walkers.weights[walker]
                           : walkers.positions[walker * (length_ - 1) + item]) = *next++;
    }
  }
  const double total = std::accumulate(walkers.weights.begin(), walkers.weights.end(), 0.0);
  for (double& weight : walkers.weights) weight /= total;
  return walkers;
}

}  // namespace driftwalk
