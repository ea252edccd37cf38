#pragma once

#include <span>

#include "driftwalk/estimate.hpp"

namespace driftwalk {

struct LineFit {
  Estimate intercept;
  Estimate slope;
  double chi_square = 0;
  int degrees_of_freedom = 0;
};

/// The weighted least-squares line through two or more distinct x.
LineFit fit_line(std::span<const double> x, std::span<const Estimate> y);

}  // namespace driftwalk
