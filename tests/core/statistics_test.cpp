#include <algorithm>

#include "statistics/analysis.hpp"
#include "statistics/extrapolation.hpp"
#include "statistics/single_series.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

/// x ← φ x + noise has unit variance here, and tau = (1 + φ)/(1 - φ).
EnergyAnalysis analyze_ar1(double phi, int length, std::uint64_t seed, double offset = 0,
                           double drift = 0) {
  std::mt19937_64 generator(seed);
  SingleSeries series;
  double x = draw_normal(generator);
  for (int k = 0; k < length; ++k) {
    x = phi * x + std::sqrt(1 - phi * phi) * draw_normal(generator);
    series.add(offset + x + drift * k / length);
  }
  return series.analyze();
}

TEST(Blocking, RecoversTauOfAr1SeriesOfAnyLength) {
  for (const double phi : {-0.5, 0.0, 0.5, 0.9, 0.98}) {
    for (const int length : {65536, 100003, 393215}) {
      const EnergyAnalysis result = analyze_ar1(phi, length, length);
      const BlockingLevel& level = result.levels[result.chosen];
      const double exact = std::sqrt((1 + phi) / (1 - phi) / length);
      EXPECT_TRUE(agrees({level.error, level.error_of_error}, {exact}, 0.15 * exact))
          << phi << " " << length;
      EXPECT_TRUE(agrees(result, {0}, 2 * exact));
      EXPECT_TRUE(result.warnings.empty());
      EXPECT_EQ(result.samples, static_cast<std::uint64_t>(length));
    }
  }
}

TEST(Blocking, ShortSeriesGiveAResultAndSaySo) {
  for (int length = 2; length < 300; ++length) {
    const EnergyAnalysis result = analyze_ar1(0.98, length, length);
    EXPECT_TRUE(std::isfinite(result.mean + result.error + result.tau + result.r_hat)) << length;
    EXPECT_FALSE(result.warnings.empty()) << length;
  }
}

TEST(Blocking, ConstantDataHaveNoError) {
  SingleSeries series;
  for (int k = 0; k < 1000; ++k) series.add(0.1);
  const EnergyAnalysis result = series.analyze();
  EXPECT_EQ(result.mean, 0.1);
  EXPECT_EQ(result.error, 0);
  EXPECT_EQ(result.tau, 1);
  EXPECT_TRUE(result.warnings.empty());
}

TEST(Blocking, ALargeOffsetCostsNoAccuracy) {
  EXPECT_NEAR(analyze_ar1(0.5, 50000, 1, 1e9).variance, analyze_ar1(0.5, 50000, 1).variance, 1e-6);
}

TEST(Blocking, ADriftIsFlagged) {
  const EnergyAnalysis result = analyze_ar1(0, 100000, 1, 0, 1);
  // The halves' means are 1/2 apart, and each half has variance 1 + 1/48.
  EXPECT_NEAR(result.r_hat, std::sqrt(1 + 0.125 / (1 + 1.0 / 48)), 0.006);
  EXPECT_FALSE(result.warnings.empty());
}

TEST(Series, CountsPast32BitsWithBinsThatGrow) {
  Series series;
  std::mt19937_64 generator(2);
  std::uint64_t sweeps = 0;
  for (int row = 0; row < 3001; ++row) {
    const std::uint64_t bin = std::uint64_t{3} << (row < 1001 ? 30 : 32);
    Lanes mean, spread;
    for (double& x : mean) x = draw_normal(generator) / std::sqrt(bin);
    spread.fill(1);
    series.add_row({&mean, 1}, spread, bin);
    sweeps += bin;
  }
  ExactSums tally(TallyLayout::size(1));
  series.tally(5, tally);
  const EnergyAnalysis result = Analysis(tally, 1).energy(0);
  EXPECT_EQ(result.samples, 5 * sweeps);
  EXPECT_NEAR(result.variance, 1, 1e-6);
  EXPECT_TRUE(agrees({result.error, result.levels[result.chosen].error_of_error},
                     {1 / std::sqrt(5.0 * sweeps)}, 0.05 * result.error));
}

TEST(Series, TheErrorOfARatioKnowsTheCovariance) {
  constexpr int kRows = 40000;
  Series series;
  std::mt19937_64 generator(3);
  for (int row = 0; row < kRows; ++row) {
    const double denominator = 2 + 0.5 * draw_normal(generator);
    series.add_row(
        std::array{Lanes{3 * denominator + 0.1 * draw_normal(generator)}, Lanes{denominator}}, {},
        1);
  }
  ExactSums tally(TallyLayout::size(2));
  series.tally(1, tally);
  const Blocking ratio = Analysis(tally, 2).ratio(0, 0, 0);
  const double exact = 0.1 / 2 / std::sqrt(kRows);
  EXPECT_TRUE(agrees(ratio, {3}, 2 * exact));
  EXPECT_NEAR(ratio.error, exact, 4 * ratio.levels[ratio.chosen].error_of_error);
}

TEST(ExactSums, DoNotDependOnOrderOrPartition) {
  std::mt19937_64 generator(4);
  for (int trial = 0; trial < 100; ++trial) {
    const double survivor = draw_normal(generator) * std::exp(20 * draw_normal(generator));
    std::vector<double> terms{survivor};
    for (int k = 0; k < 100; ++k) {
      terms.push_back(draw_normal(generator) * std::exp(20 * draw_normal(generator)));
      terms.push_back(-terms.back());
    }
    std::shuffle(terms.begin(), terms.end(), generator);
    ExactSums first(1), second(1);
    for (const double term : terms) (generator() % 2 == 0 ? first : second).add(0, term);
    for (std::size_t k = 0; k < first.words().size(); ++k) first.words()[k] += second.words()[k];
    EXPECT_EQ(first.values()[0], survivor);
  }
  ExactSums spoiled(2);
  spoiled.add(std::array{HUGE_VAL, 1.5});
  EXPECT_TRUE(std::isnan(spoiled.values()[0]));
  EXPECT_EQ(spoiled.values()[1], 1.5);
}

TEST(Shares, CoverEveryItemOnceAndAgreeWithTheirOwners) {
  for (std::uint64_t total = 1; total < 40; ++total) {
    for (int ranks = 1; ranks < 50; ++ranks) {
      std::uint64_t next = 0;
      for (int rank = 0; rank < ranks; ++rank) {
        const Share share = share_of(total, rank, ranks);
        ASSERT_EQ(share.first, next);
        for (; next < share.end; ++next) ASSERT_EQ(owner_of(next, total, ranks), rank);
      }
      ASSERT_EQ(next, total);
    }
  }
}

TEST(Schedule, TakesTheSamplesAskedForInBoundedRows) {
  std::mt19937_64 generator(5);
  for (int trial = 0; trial < 200; ++trial) {
    LengthPlan plan;
    plan.sweeps = 2 + static_cast<std::uint64_t>(std::exp(28 * draw_uniform(generator)));
    Schedule schedule;
    schedule.start(plan, 32, 1, 256, 0, 0);
    EXPECT_GE(schedule.goal(), plan.sweeps);
    EXPECT_LE(schedule.goal(), plan.sweeps + plan.sweeps / 2048);
    EXPECT_LE(schedule.goal() / schedule.bin(), 20000U);
    EXPECT_FALSE(schedule.extend(plan, 0, true));
    plan.sweeps *= 1000;
    const std::uint64_t done = schedule.goal();
    ASSERT_TRUE(schedule.extend(plan, 0, true));
    EXPECT_GE(schedule.goal(), plan.sweeps);
    EXPECT_LE((schedule.goal() - done) / schedule.bin(), 30000U);
    EXPECT_EQ((schedule.goal() - schedule.origin()) % schedule.bin(), 0U);
  }
}

TEST(Schedule, AResumedJobPausesForANewTarget) {
  LengthPlan plan{1'000'000'000, 0, 100};
  Schedule schedule;
  schedule.start(plan, 32, 1, 256, 0, 0);
  schedule.revise(plan, 1234);
  EXPECT_EQ(schedule.goal(), plan.sweeps);
  plan.target_error = 0.1;
  schedule.revise(plan, 1234);
  EXPECT_EQ(schedule.goal(), 1300U);
  EXPECT_FALSE(schedule.extend(plan, 0.05, true));
}

TEST(Extrapolation, MatchesTheTwoPointFormula) {
  const LineFit fit =
      fit_line(std::array{1.0, 2.0}, std::array{Estimate{5, 0.3}, Estimate{7, 0.8}});
  EXPECT_NEAR(fit.intercept.mean, 3, 1e-12);
  EXPECT_NEAR(fit.intercept.error, 1, 1e-12);  // of 2 y1 - y2
  EXPECT_NEAR(fit.slope.mean, 2, 1e-12);
  const LineFit bent = fit_line(std::array{1.0, 2.0, 3.0},
                                std::array{Estimate{0, 1}, Estimate{3, 1}, Estimate{0, 1}});
  EXPECT_NEAR(bent.chi_square, 6, 1e-12);
}

TEST(Estimates, PrintTheDigitsThatMatter) {
  EXPECT_EQ(to_string({3.0005247, 1.2e-5}), "3.000525(12)");
  EXPECT_EQ(to_string({-2.89041, 9.96e-4}), "-2.8904(10)");
  EXPECT_EQ(to_string({880.012, 2.34}), "880.0(2.3)");
  EXPECT_EQ(to_string({12345.6, 45}), "12346(45)");
  EXPECT_EQ(to_string({1.2345e-20, 1.1e-23}), "1.2345(11)e-20");
  EXPECT_EQ(to_string({0.5, 0}), "0.5(0)");
}

}  // namespace
}  // namespace driftwalk::testing
