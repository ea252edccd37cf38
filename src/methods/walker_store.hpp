#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "estimators/estimator_set.hpp"
#include "methods/ensemble.hpp"

namespace driftwalk {

struct StoredWalkers {
  std::vector<double> positions;  ///< [walker][particle][axis]
  std::vector<double> weights;    ///< with the sum 1
};

/// Keeps snapshots of the pure distribution that are spread evenly over the run. When it is full it
/// drops every other one, and takes them half as often.
class WalkerStore {
 public:
  /// It keeps from half of `most` walkers to all of them, if the run gives so many.
  WalkerStore(Ensemble& ensemble, std::uint64_t most);

  /// This rank's groups.
  void add(std::span<const WeightedGroup> snapshot);

  /// Every rank calls it, and rank 0 gets them.
  StoredWalkers gather();

  template <class Visit>
  void fields(Visit& visit) {
    visit("offered", offered_);
    visit("stride", stride_);
    visit("count", count_);
    visit.per_group("kept", kept_);
  }

 private:
  Ensemble& ensemble_;
  std::uint64_t groups_;    // only the first so many are kept
  std::uint64_t capacity_;  // in snapshots
  std::size_t length_;      // of one: the positions, and then the weights
  std::uint64_t offered_ = 0;
  std::uint64_t stride_ = 1;
  std::uint64_t count_ = 0;
  std::vector<std::vector<Lanes>> kept_;
};

}  // namespace driftwalk
