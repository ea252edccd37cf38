#pragma once

#include <cstdint>
#include <optional>

#include "driftwalk/system.hpp"
#include "statistics/histograms.hpp"

namespace driftwalk {

struct HistogramPlan {
  int bins = 0;                            ///< 0 for no histograms
  std::optional<double> range{};           ///< from the size of the cloud if not given
  std::optional<double> fixed_at{};        ///< the x of the pair density's fixed particle; likewise
  std::uint64_t most_groups = UINT64_MAX;  ///< only the first so many count

  /// `radius_square` is the particles' mean, or 0 if that is not known.
  double range_for(const System& system, const TrialFunction& trial, double radius_square) const;
  HistogramGrid grid(const System& system, double settled_range, double radius_square) const;
};

}  // namespace driftwalk
