#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/lanes.hpp"
#include "model/model.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

/// Notices chains that stay on one side of a barrier, under the first recipe, which has no hops.
/// Along each axis, a plane lies where the mean field's density is thinnest, and a chain crosses it
/// when the number of particles of one spin on one side changes.
class Crossings {
 public:
  /// For each plane, the first counts of both spins as one number, and whether they have changed.
  using Record = std::vector<Lanes>;

  /// It has no planes if the system can have no barrier.
  explicit Crossings(const Model& model);

  bool is_active() const { return !planes_.empty(); }
  void observe(std::span<const Lanes> positions, Record& record) const;

  ExactSums new_tally() const { return ExactSums(planes_.size()); }
  void tally(const Record& record, ExactSums& sums) const;
  /// Nothing if most of the `chains` in the tally have crossed every plane.
  std::optional<std::string> warning(const ExactSums& sums, double chains) const;

 private:
  int particles_;
  int up_;
  std::vector<double> planes_;  // by axis
};

}  // namespace driftwalk
