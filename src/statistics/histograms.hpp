#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "driftwalk/lanes.hpp"
#include "statistics/exact_sums.hpp"

namespace driftwalk {

/// It is empty where it does not apply.
struct Histogram {
  std::vector<double> edges;  ///< of the bins; the same along both axes of a map
  std::vector<Estimate> values;
};

/// Maps are of particles per area of the xy plane, as [x][y].
struct Distributions {
  Histogram radial_density;  ///< particles per volume; it integrates to their number
  Histogram pair_distance;   ///< probability per length
  Histogram density_map;
  Histogram line_density;  ///< in 1D, along x
  Histogram radial_density_up;
  Histogram radial_density_down;
  Histogram spin_density_map;  ///< up minus down
  Histogram pair_density_map;  ///< of the others, while one particle is at `fixed_at`
  std::array<double, 2> fixed_at{};
  double outside = 0;         ///< the share of particles beyond the range
  bool is_none_held = false;  ///< no particle came to `fixed_at`, so the pair density is empty
};

/// Says why the pair density is left out, if the system has one.
std::optional<std::string> pair_density_warning(const Distributions& distributions);

struct HistogramName {
  const char* name;  ///< in observables.h5
  Histogram Distributions::*member;
  int axes;
};

inline constexpr HistogramName kHistogramNames[] = {
    {"radial_density", &Distributions::radial_density, 1},
    {"pair_distribution", &Distributions::pair_distance, 1},
    {"density_map", &Distributions::density_map, 2},
    {"line_density", &Distributions::line_density, 1},
    {"radial_density_up", &Distributions::radial_density_up, 1},
    {"radial_density_down", &Distributions::radial_density_down, 1},
    {"spin_density_map", &Distributions::spin_density_map, 2},
    {"pair_density_map", &Distributions::pair_density_map, 2}};

struct HistogramShape {
  int particles;
  int up;  ///< all, if there are no spins to tell apart
  int dim;
  int bins;
  double range;  ///< of radii; pair distances reach twice as far
  std::array<double, 2> fixed_at;
  double window;  ///< how near to it a particle counts as being there
  bool is_round;  ///< if so, any particle at that radius counts, and the others are turned with it
};

/// The bins of the histograms. Each chain has its own counts, so that the scatter between chains
/// gives errors that are right whatever the autocorrelation.
class HistogramGrid {
 public:
  explicit HistogramGrid(const HistogramShape& shape);

  /// Of the counts; the tally is twice as long.
  std::size_t size() const { return start_.back(); }

  void count(std::span<const Lanes> positions, std::vector<Lanes>& counts) const;
  static void tally(const std::vector<Lanes>& counts, ExactSums& sums);
  /// From the values of a tally over independent `chains`.
  Distributions result(std::span<const double> sums, double chains, double sweeps) const;

 private:
  // Checkpoints of format 1 end after the density map, so the rest has its own count of sweeps.
  enum Layer {
    kRadial,
    kPairs,
    kMap,
    kSweeps,
    kLine,
    kUp,
    kDown,
    kSpinMap,
    kPairMap,
    kFixed,
    kEnd
  };

  int size_of(Layer layer) const { return start_[layer + 1] - start_[layer]; }
  /// Adds to the bin of a map in one lane.
  void count_place(Layer layer, double x, double y, double weight, int lane, Lanes* counts) const;
  void count_around_fixed(std::span<const Lanes> positions, int i, int lane, Lanes* counts) const;

  HistogramShape shape_;
  int map_bins_;
  std::array<int, kEnd + 1> start_{};
};

}  // namespace driftwalk
