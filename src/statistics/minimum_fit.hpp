#pragma once

#include <optional>
#include <vector>

#include "driftwalk/estimate.hpp"

namespace driftwalk {

struct CurvePoint {
  double distance;
  Estimate energy;
};

struct CurveMinimum {
  Estimate distance;
  Estimate energy;
  Estimate curvature;  ///< the second derivative
  int points;          ///< that the fit took
};

/// Of a binding curve (docs/sweeps.md). Nothing unless the lowest point has a neighbour on each
/// side and the fit finds a clear minimum between the ends. The errors include the doubt about the
/// form.
std::optional<CurveMinimum> fit_minimum(std::vector<CurvePoint> points);

}  // namespace driftwalk
