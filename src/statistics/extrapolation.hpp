#pragma once

#include <span>

#include "statistics/population_series.hpp"

namespace driftwalk {

struct LineFit {
  Estimate intercept;
  Estimate slope;
  double chi_square = 0;
  int degrees_of_freedom = 0;
};

/// The weighted least-squares line through two or more distinct x.
LineFit fit_line(std::span<const double> x, std::span<const Estimate> y);

/// For runs of one process whose squared errors should be one constant over their `lengths`. If the
/// errors agree with that within their noise, gives each the error from the pooled constant. That
/// is less noisy, and a fit no longer favours the points whose errors happen to be too small.
void pool_errors(std::span<Measurement> points, std::span<const double> lengths);

}  // namespace driftwalk
