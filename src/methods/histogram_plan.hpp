#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "driftwalk/chains.hpp"
#include "estimators/estimator_set.hpp"
#include "methods/team.hpp"
#include "model/model.hpp"

namespace driftwalk {

/// Where the pair density holds its particle in the xy plane: from the cloud's centre, in radii of
/// its outer ring.
using HeldPlace = std::array<double, 2>;
inline constexpr HeldPlace kOnTheXAxis{1, 0};

struct HistogramPlan {
  int bins = 0;                            ///< 0 for no histograms
  std::optional<double> range{};           ///< from the size of the cloud if not given
  std::optional<double> fixed_at{};        ///< the x of the pair density's fixed particle; likewise
  std::uint64_t most_groups = UINT64_MAX;  ///< only the first so many count

  /// `radius_square` is the particles' mean, or 0 if that is not known.
  double range_for(const Model& model, const TrialFunction& trial, double radius_square) const;
  /// kOnTheXAxis, unless the chains show the particles to be elsewhere. Every rank calls it.
  HeldPlace place_for(const Model& model, double radius_square, std::span<const ChainGroup> groups,
                      Team& team) const;
  EstimatorSet estimators(const Model& model, double settled_range, double radius_square,
                          const HeldPlace& held) const;
};

}  // namespace driftwalk
