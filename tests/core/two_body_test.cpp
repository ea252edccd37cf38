// The two-body problem, and the splines that hold its solution.

#include "system/two_body.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace driftwalk::testing {
namespace {

template <class Function>
PotentialOfDistance at_each(Function function) {
  return [=](std::vector<double> distances) {
    for (double& r : distances) r = function(r);
    return distances;
  };
}

TEST(RadialSplines, FollowDetailAtEveryScale) {
  std::mt19937_64 generator(1);
  for (const double detail : {1e-7, 3e-3, 5.0}) {
    const auto function = [&](double r) { return std::log(r + detail); };
    const RadialSpline spline = RadialSpline::zero(detail, 1e3).through(function, 1 / detail);
    EXPECT_EQ(spline.pieces[0][1], 1 / detail);
    for (int k = 0; k < 200; ++k) {
      const double r = std::pow(10, std::uniform_real_distribution(-9.0, 3.0)(generator));
      EXPECT_NEAR(spline(r), function(r), 1e-7) << r;
    }
  }
}

/// Taut, Phys. Rev. A 48, 3561 and J. Phys. A 27, 1045: the factor is 1 + r/(D - 1) if ω is 1/(D -
/// 1).
TEST(TwoBody, CoulombRepulsionHasTautsSolutions) {
  for (const int dim : {2, 3, 4, 5}) {
    const double a = 1.0 / (dim - 1);
    const auto [exponent, energy, swelling] = solve_two_body(
        {dim, a, at_each([](double r) { return 1 / r; }), a}, RadialSpline::zero(4e-3, 300));
    EXPECT_NEAR(energy, a, 1e-5) << dim;
    for (const double r : {0.01, 0.7, 3.0, 12.0, 100.0})
      EXPECT_NEAR(exponent(r) - exponent(0), std::log1p(a * r), 3e-5) << dim << " " << r;
  }
}

TEST(TwoBody, ASpringChangesTheFrequency) {
  for (const double k : {-0.2, 0.5, 400.0}) {
    const auto [exponent, energy, swelling] = solve_two_body(
        {3, 1, at_each([&](double r) { return k * r * r; })}, RadialSpline::zero(1e-3, 300));
    const double change = std::sqrt(1 + 4 * k) - 1;
    EXPECT_NEAR(energy, 1.5 * change, 1e-4 * std::abs(change)) << k;
    EXPECT_NEAR(swelling * (1 + change), 1, 1e-3) << k;
    for (const double r : {0.3, 2.0, 30.0})
      EXPECT_NEAR((exponent(0) - exponent(r)) / (r * r), change / 4, 1e-4 * std::abs(change)) << k;
  }
}

}  // namespace
}  // namespace driftwalk::testing
