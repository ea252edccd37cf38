#include "statistics/population_series.hpp"

#include "statistics/extrapolation.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

/// Two AR(1) processes of unit variance, mixed as √(1 - slow) and √slow.
struct TwoSpeeds {
  static constexpr std::array kMemory{0.5, 0.9};

  TwoSpeeds(double slow_share, std::uint64_t seed) : slow(slow_share), generator(seed) {
    for (double& value : x) value = draw_normal(generator);
  }

  double next() {
    for (int k = 0; k < 2; ++k)
      x[k] = kMemory[k] * x[k] + std::sqrt(1 - kMemory[k] * kMemory[k]) * draw_normal(generator);
    return std::sqrt(1 - slow) * x[0] + std::sqrt(slow) * x[1];
  }
  double tau() const { return 3 * (1 - slow) + 19 * slow; }

  void fill(PopulationSeries& series, int rows, std::uint64_t bin) {
    for (int row = 0; row < rows; ++row) {
      std::array<double, 3> means{0, 0, 1};
      for (std::uint64_t k = 0; k < bin; ++k) {
        const double value = next();
        means[0] += value / static_cast<double>(bin);
        means[1] += value * value / static_cast<double>(bin);
      }
      series.add_row(means, bin);
    }
  }

  double slow;
  std::mt19937_64 generator;
  std::array<double, 2> x{};
};

TEST(PopulationSeries, ShortSeriesGiveAnUnbiasedErrorAndKnowItsNoise) {
  constexpr int kSeries = 1000, kRows = 500;
  double sum = 0, square = 0, freedom = 0;
  for (int seed = 1; seed <= kSeries; ++seed) {
    TwoSpeeds process(0, seed);
    PopulationSeries series;
    process.fill(series, kRows, 1);
    const PopulationEnergy energy = series.energy(0, 1).value();
    const double ratio = energy.error * energy.error * kRows / process.tau();
    sum += ratio / kSeries;
    square += ratio * ratio / kSeries;
    freedom += energy.freedom / kSeries;
  }
  const double scatter = std::sqrt(square - sum * sum);
  EXPECT_NEAR(sum, 1, 4 * scatter / std::sqrt(kSeries));
  EXPECT_NEAR(scatter, std::sqrt(2 / freedom), 0.15 * scatter);
  EXPECT_NEAR(freedom, freedom_of(kRows / 3.0), 0.15 * freedom);
}

TEST(PopulationSeries, FindsASlowCorrelationThroughMergesAndGrowingBins) {
  for (const int first_rows : {1, 2047, 2048, 9001}) {
    TwoSpeeds process(0.2, first_rows);
    PopulationSeries series;
    process.fill(series, first_rows, 1);
    process.fill(series, 30001, 4);
    const PopulationEnergy energy = series.energy(0, 1).value();
    const double exact = std::sqrt(process.tau() / (first_rows + 4 * 30001));
    EXPECT_GT(energy.freedom, 200);
    EXPECT_NEAR(energy.error, exact, 4 * exact / std::sqrt(2 * energy.freedom)) << first_rows;
    EXPECT_TRUE(agrees(energy, {0}, 2 * exact));
  }
}

TEST(PopulationSeries, EveryRowIsInTheError) {
  for (const int rows : {2, 7, 2048, 4097}) {
    PopulationSeries series;
    for (int row = 0; row < rows; ++row) series.add_row(std::array{0.0, 1.0, 1.0}, 1);
    series.add_row(std::array{1.0, 1.0, 1.0}, 1);
    const PopulationEnergy energy = series.energy(0, 1).value();
    EXPECT_NEAR(energy.mean, 1.0 / (rows + 1), 1e-15);
    EXPECT_NEAR(energy.error, energy.mean, 0.2 * energy.mean) << rows;
  }
}

TEST(Pooling, JoinsErrorsThatAgreeAndLeavesOthers) {
  const std::array lengths{8.0, 1.0};
  std::array noisy{Measurement{{5, std::sqrt(1.0 / 8)}, 40}, Measurement{{6, std::sqrt(0.5)}, 10}};
  pool_errors(noisy, lengths);
  EXPECT_NEAR(noisy[1].error, std::sqrt(0.9), 1e-12);
  EXPECT_NEAR(noisy[0].error, std::sqrt(0.9 / 8), 1e-12);
  EXPECT_EQ(noisy[1].freedom, 50);
  EXPECT_EQ(noisy[1].mean, 6);

  std::array sharp{Measurement{{5, std::sqrt(1.0 / 8)}, 800},
                   Measurement{{6, std::sqrt(0.5)}, 200}};
  pool_errors(sharp, lengths);
  EXPECT_EQ(sharp[1].error, std::sqrt(0.5));
}

}  // namespace
}  // namespace driftwalk::testing
