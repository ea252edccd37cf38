#include "statistics/extrapolation.hpp"

#include <algorithm>
#include <cmath>

namespace driftwalk {

LineFit fit_line(std::span<const double> x, std::span<const Estimate> y) {
  // Points without an error, from an exact trial function, weigh equally and give an exact line.
  const bool exact =
      std::any_of(y.begin(), y.end(), [](const Estimate& e) { return e.error == 0; });
  const auto weight = [&](std::size_t k) { return exact ? 1 : 1 / (y[k].error * y[k].error); };
  double total = 0, x_mean = 0, y_mean = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    total += weight(k);
    x_mean += weight(k) / total * (x[k] - x_mean);
    y_mean += weight(k) / total * (y[k].mean - y_mean);
  }
  double xx = 0, xy = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    xx += weight(k) * (x[k] - x_mean) * (x[k] - x_mean);
    xy += weight(k) * (x[k] - x_mean) * (y[k].mean - y_mean);
  }
  LineFit fit{{y_mean - xy / xx * x_mean}, {xy / xx}, 0, static_cast<int>(x.size()) - 2};
  if (exact) return fit;
  fit.intercept.error = std::sqrt(1 / total + x_mean * x_mean / xx);
  fit.slope.error = std::sqrt(1 / xx);
  for (std::size_t k = 0; k < x.size(); ++k) {
    fit.chi_square += weight(k) * std::pow(y[k].mean - fit.intercept.mean - xy / xx * x[k], 2);
  }
  return fit;
}

void pool_errors(std::span<Measurement> points, std::span<const double> lengths) {
  const auto constant = [&](std::size_t k) { return std::pow(points[k].error, 2) * lengths[k]; };
  // A noisy constant has less freedom when it is high, which must not lower its weight.
  const auto weight = [&](std::size_t k) { return std::pow(lengths[k], 2.0 / 3); };
  double freedom = 0, total = 0, pooled = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    freedom += points[k].freedom;
    total += weight(k);
    pooled += weight(k) / total * (constant(k) - pooled);
  }
  for (std::size_t k = 0; k < points.size(); ++k) {
    // The cube root of a chi-square variate is nearly normal.
    const double deviation = std::cbrt(constant(k) / pooled) - 1;
    if (!(std::abs(deviation) < 3.5 * std::sqrt(2 / (9 * points[k].freedom)))) return;
  }
  for (std::size_t k = 0; k < points.size(); ++k)
    points[k] = {{points[k].mean, std::sqrt(pooled / lengths[k])}, freedom};
}

}  // namespace driftwalk
