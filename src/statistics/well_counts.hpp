#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "driftwalk/lanes.hpp"
#include "model/model.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

struct WellOccupation {
  Place place;
  Estimate occupation;
};

/// Adds the particles of each chain of a group to the counts of their wells.
void count_in_wells(std::span<const WellSite> wells, std::span<const Lanes> positions, int dim,
                    std::span<Lanes> counts);

/// Counts the particles in each well. The errors come from the scatter between the chains, so they
/// hold however seldom a particle changes its well.
class WellCounts {
 public:
  /// For each well the sum over a group's sweeps, and last the number of those.
  using Record = std::vector<Lanes>;

  explicit WellCounts(const Model& model);

  /// False if there is nothing to count.
  bool is_active() const { return wells_.size() > 1; }
  void observe(std::span<const Lanes> positions, Record& record) const;

  ExactSums new_tally() const { return ExactSums(2 * wells_.size()); }
  void tally(const Record& record, ExactSums& sums) const;
  std::vector<WellOccupation> result(const ExactSums& sums, double chains) const;

  /// Nothing unless the chains, each of so many sweeps, keep different numbers in a well.
  std::optional<std::string> warning(std::span<const WellOccupation> wells, double chains,
                                     double sweeps) const;

 private:
  std::vector<WellSite> wells_;
  int particles_;
  int dim_;
};

}  // namespace driftwalk
