#include "statistics/minimum_fit.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace driftwalk::testing {
namespace {

/// Its minimum is -depth at `centre`, with the curvature 2 depth rate².
std::vector<CurvePoint> morse_curve(double centre, double rate, double depth, int count,
                                    double error, std::mt19937_64& generator) {
  std::normal_distribution<double> noise(0, error);
  std::vector<CurvePoint> points;
  for (int k = 0; k < count; ++k) {
    const double distance = centre * (0.72 + 0.7 * k / (count - 1));
    const double rise = 1 - std::exp(-rate * (distance - centre));
    points.push_back({distance, {depth * (rise * rise - 1) + noise(generator), error}});
  }
  return points;
}

TEST(MinimumFit, ItsErrorsCoverTheMinimumOfMorseCurves) {
  constexpr int kCurves = 400;
  std::mt19937_64 generator(1);
  std::uniform_real_distribution<double> uniform(0, 1);
  double squares = 0;
  for (int k = 0; k < kCurves; ++k) {
    const double centre = std::pow(100, uniform(generator)), depth = 0.1 + uniform(generator),
                 rate = (1 + 1.5 * uniform(generator)) / centre;
    const double error = depth * std::pow(10, -3.5 - 2 * uniform(generator));
    const CurveMinimum found =
        fit_minimum(morse_curve(centre, rate, depth, 6 + k % 9, error, generator)).value();
    EXPECT_LT(found.distance.error, 0.01 * centre);
    EXPECT_LT(found.curvature.error, 0.08 * found.curvature.mean);
    for (const auto& [estimate, truth] : {std::pair{found.distance, centre},
                                          {found.energy, -depth},
                                          {found.curvature, 2 * depth * rate * rate}}) {
      EXPECT_NEAR(estimate.mean, truth, 4.5 * estimate.error);
      squares += std::pow((estimate.mean - truth) / estimate.error, 2);
    }
  }
  EXPECT_NEAR(std::sqrt(squares / (3 * kCurves)), 0.9, 0.25);
}

TEST(MinimumFit, FewPointsGetWideErrors) {
  std::mt19937_64 generator(1);
  for (const int count : {3, 4}) {
    const CurveMinimum found =
        fit_minimum(morse_curve(1.4, 1, 0.17, count, 1e-6, generator)).value();
    EXPECT_NEAR(found.distance.mean, 1.4, 2 * found.distance.error);
    EXPECT_NEAR(found.curvature.mean, 0.34, 2 * found.curvature.error);
  }
}

TEST(MinimumFit, ACurveThatOnlyFallsHasNone) {
  EXPECT_FALSE(fit_minimum({{1, {3, 0.01}}, {2, {2, 0.01}}, {3, {1.5, 0.01}}, {4, {1.4, 0.01}}}));
}

}  // namespace
}  // namespace driftwalk::testing
