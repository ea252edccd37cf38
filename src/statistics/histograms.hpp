#pragma once

#include <span>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "driftwalk/lanes.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

struct Histogram {
  std::vector<double> edges;  ///< of the bins; the same along both axes of a map
  std::vector<Estimate> values;
};

struct Distributions {
  Histogram radial_density;  ///< particles per volume; it integrates to their number
  Histogram pair_distance;   ///< probability per length; empty for one particle
  Histogram density_map;     ///< particles per area of the xy plane, [x][y]; empty in 1D
  double outside = 0;        ///< the share of particles beyond the range
};

/// The bins of the three histograms. Each chain has its own counts, so that the scatter between
/// chains gives errors that are right whatever the autocorrelation.
class HistogramGrid {
 public:
  /// Radii reach `range`, and pair distances twice as far.
  HistogramGrid(int particles, int dim, int bins, double range);

  /// Of the counts; the tally is twice as long.
  std::size_t size() const { return 2 * bins_ + map_bins_ * map_bins_; }

  void count(std::span<const Lanes> positions, std::vector<Lanes>& counts) const;
  static void tally(const std::vector<Lanes>& counts, ExactSums& sums);
  Distributions result(const ExactSums& tally, double chains, double sweeps) const;

 private:
  int particles_;
  int dim_;
  int bins_;
  int map_bins_;
  double range_;
};

}  // namespace driftwalk
