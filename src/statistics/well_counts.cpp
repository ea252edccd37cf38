#include "statistics/well_counts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "orbitals/mean_field/potential_values.hpp"

namespace driftwalk {

void count_in_wells(std::span<const WellSite> wells, std::span<const Lanes> positions, int dim,
                    std::span<Lanes> counts) {
  for (std::size_t first = 0; first < positions.size(); first += dim) {
    for (int l = 0; l < kGroupSize; ++l) {
      Place x{};
      for (int d = 0; d < dim; ++d) x[d] = positions[first + d][l];
      ++counts[well_of(wells, x, dim)][l];
    }
  }
}

/// The checkpoints of the first recipe have no counts.
WellCounts::WellCounts(const Model& model)
    : wells_(model.wells()), particles_(model.particles), dim_(model.dim) {
  if (model.recipe == 1 && is_active()) wells_.clear();
}

void WellCounts::observe(std::span<const Lanes> positions, Record& record) const {
  record.resize(wells_.size() + 1);
  count_in_wells(wells_, positions, dim_, record);
  for (double& sweeps : record.back()) ++sweeps;
}

void WellCounts::tally(const Record& record, ExactSums& sums) const {
  for (std::size_t a = 0; a + 1 < record.size(); ++a) {
    for (int l = 0; l < kGroupSize; ++l) {
      const double mean = record[a][l] / record.back()[l];
      sums.add(2 * a, mean);
      sums.add(2 * a + 1, mean * mean);
    }
  }
}

std::vector<WellOccupation> WellCounts::result(const ExactSums& sums, double chains) const {
  const std::vector<double> values = sums.values();
  std::vector<WellOccupation> wells;
  for (std::size_t a = 0; a < wells_.size(); ++a) {
    const double mean = values[2 * a] / chains;
    const double scatter = std::max(values[2 * a + 1] / chains - mean * mean, 0.0);
    wells.push_back({wells_[a].place, is_active()
                                          ? Estimate{mean, std::sqrt(scatter / (chains - 1))}
                                          : Estimate{1.0 * particles_, 0}});
  }
  return wells;
}

std::optional<std::string> WellCounts::warning(std::span<const WellOccupation> wells, double chains,
                                               double sweeps) const {
  // Were a particle to change its well once in a hundred sweeps, their means would scatter less.
  const double allowed = std::max(0.2, std::sqrt(50 * particles_ / sweeps));
  for (const auto& [place, occupation] : wells) {
    const double scatter = occupation.error * std::sqrt(chains);
    if (scatter <= allowed) continue;
    return fmt::format(
        "the chains disagree by {:.1f} on the number of particles in the well at {}, so their "
        "starts still weigh on the result; take more --samples, or compare the sharings with "
        "--occupation",
        scatter, place_text(place, dim_));
  }
  return {};
}

}  // namespace driftwalk
