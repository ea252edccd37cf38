#include <numeric>

#include "methods/dmc.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

DmcPlan path_plan(const Example& example, double target_error) {
  DmcPlan plan;
  plan.route = Route::paths;
  plan.chooses_time_steps = true;
  plan.time_steps = nominal_time_steps(example.model());
  plan.length = {std::uint64_t{1} << 40, target_error, {}};
  return plan;
}

DmcResult along_paths(const Example& example, const DmcPlan& plan, std::uint64_t seed = 1) {
  Chains chains(example, 64, seed);
  Dmc dmc(chains.ensemble, plan, {});
  dmc.run();
  return dmc.result().value();
}

DmcResult along_paths(const Example& example, double target_error) {
  return along_paths(example, path_plan(example, target_error));
}

TEST(WeightedShifts, FindATiltAndItsErrorFarBelowTheNoiseOfTheMean) {
  constexpr int kRuns = 200, kGroups = 8, kSamples = 50;
  constexpr double kTilt = 0.05;  // a weight exp(t x) moves a normal x by t
  std::mt19937_64 generator(1);
  double chi_square = 0;
  for (int run = 0; run < kRuns; ++run) {
    std::vector<ShiftSums> groups(kGroups);
    for (int k = 0; k < kGroups * kSamples; ++k) {
      Lanes x, weight;
      for (int l = 0; l < kGroupSize; ++l)
        weight[l] = std::exp(kTilt * (x[l] = draw_normal(generator)));
      groups[k % kGroups].resize(1);
      groups[k % kGroups].add(0, x, weight);
    }
    const std::vector<Estimate> both = estimate_shifts(
        std::array<Shift, 2>{{{0}, {0, {}, true}}}, 1, groups, kGroups * kGroupSize, [](auto) {});
    chi_square += std::pow((both[0].mean - kTilt) / both[0].error, 2);
    EXPECT_LT(both[0].error, 3 * kTilt * both[1].error);
  }
  EXPECT_NEAR(chi_square, kRuns, 4 * std::sqrt(2 * kRuns));
}

TEST(Paths, ProjectTheOscillatorAtAnyFrequency) {
  constexpr double kAlpha = 0.8;
  for (const double omega : {1e-3, 50.0}) {
    const DmcResult result = along_paths(free_particles(1, 1, kAlpha, omega), 2e-4 * omega);
    EXPECT_TRUE(agrees(result.energy, {omega / 2}, 2e-4 * omega));
    EXPECT_TRUE(
        agrees(result.paths.value().gain, {omega * (2 - kAlpha - 1 / kAlpha) / 4}, 2e-4 * omega));
    EXPECT_TRUE(agrees(result.mixed.radius_square, {1 / (1 + kAlpha) / omega}, 2e-3 / omega));
    EXPECT_TRUE(agrees(result.pure.at(0), {omega / 4}, 2e-3 * omega));
    EXPECT_TRUE(agrees(result.pure.at(3), {0.5 / omega}, 3e-3 / omega));
    EXPECT_EQ(result.warnings, std::vector<std::string>{});
  }
}

// At a given time the weights make a Gaussian of another width: α goes to 1 as tanh does.
TEST(Paths, AShortProjectionHasTheEnergyOfThatTimeAndSaysSo) {
  constexpr double kAlpha = 0.6, kTime = 0.4;
  const Example example = free_particles(1, 1, kAlpha);
  DmcPlan plan = path_plan(example, 0);
  plan.length.sweeps = 100'000;
  plan.chooses_time_steps = false;
  plan.time_steps = {0.002};
  plan.projection_time = kTime;
  const DmcResult result = along_paths(example, plan);
  const PathWindows windows = PathWindows::of(0.002, kTime, 1, {});
  const double width =
      std::tanh((windows.energy - 0.5) * windows.steps * 0.002 + std::atanh(kAlpha));
  const double gain = (1 - kAlpha * kAlpha) / 2 * (1 / (kAlpha + width) - 1 / (2 * kAlpha));
  EXPECT_TRUE(agrees(result.paths.value().gain, {gain}, 2e-3));
  EXPECT_NEAR(result.energy.mean, 0.5, 2 * result.energy.error);
  EXPECT_NE(result.warnings.at(0).find("still falls"), std::string::npos);
}

TEST(Paths, AnExactTrialFunctionStaysExact) {
  const DmcResult result = along_paths(free_particles(6, 2), 1e-6);
  EXPECT_NEAR(result.energy.mean, 10, 1e-12);
  EXPECT_EQ(result.energy.error, 0);
  EXPECT_TRUE(agrees(result.pure.at(3), {10.0 / 6}, 0.01));
  EXPECT_EQ(result.warnings, std::vector<std::string>{});
}

TEST(Paths, GiveTheKnownEnergies) {
  EXPECT_TRUE(agrees(along_paths(dot(2, 1, 0.4), 3e-5).energy, {3}, 3e-5));
  EXPECT_TRUE(agrees(along_paths(dot(6, 0.9243, 0.5571), 8e-4).energy, {20.15932, 8e-5}, 8e-4));
  EXPECT_TRUE(agrees(along_paths(hard_spheres(2, 1, 0.85), 1e-3).energy, {4}, 1e-3));
  EXPECT_TRUE(agrees(along_paths(atom(2, 0.92, 0.35), 1e-3).energy, {-2.90372}, 1e-3));
  // All particles move at once here, so each walker has its own clock.
  EXPECT_TRUE(agrees(along_paths(dot(2, 0.95, 0.3).with_parts(true, false, false), 4e-4).energy,
                     {3}, 4e-4));
}

TEST(Paths, ErrorsAreHonestWhenATargetEndsTheRun) {
  constexpr int kSeeds = 200;
  const Example example = dot(2, 0.9, 0.3);
  double of_energy = 0, of_radius = 0;
  int warned = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const DmcResult result = along_paths(example, path_plan(example, 2e-3), seed);
    of_energy += std::pow((result.energy.mean - 3) / result.energy.error, 2);
    of_radius += std::pow((result.pure.at(3).mean - 1.2954) / result.pure[3].error, 2);
    warned += result.warnings.empty() ? 0 : 1;
    EXPECT_LE(result.energy.error, 2e-3);
  }
  EXPECT_NEAR(of_energy, kSeeds, 4 * std::sqrt(2 * kSeeds));
  EXPECT_NEAR(of_radius, kSeeds, 4 * std::sqrt(2 * kSeeds));
  EXPECT_LE(warned, kSeeds / 50);
}

TEST(StepBlend, AveragesNoisyPointsAndExtrapolatesPreciseOnes) {
  const Model& model = dot(6, 1, 0.4).model();
  const PathPilot pilot{.memory = 1,
                        .time_step = 0.04,
                        .acceptance = 0.99,
                        .variance = 0.1,
                        .gain = 0.03,
                        .noise = 4};
  const std::vector steps{0.04, 0.02, 0.01};
  const StepBlend noisy = blend_of(model, pilot, {1, 10}, steps, std::array{10.0, 10.0, 10.0});
  for (int k = 0; k < 3; ++k) EXPECT_NEAR(noisy.shares[k], steps[k] / 0.07, 1e-3);
  const StepBlend precise = blend_of(model, pilot, {1, 10}, steps, std::array{1e14, 1e14, 1e14});
  const auto mean_step = [&](const StepBlend& blend) {
    return std::inner_product(steps.begin(), steps.end(), blend.shares.begin(), 0.0);
  };
  EXPECT_LT(std::abs(mean_step(precise)), mean_step(noisy) / 10);
  EXPECT_LT(precise.bias, noisy.bias / 10);
}

TEST(WalkerStore, KeepsSnapshotsEvenlySpreadWithinItsLimit) {
  Chains chains(free_particles(1, 1), 16, 1);
  for (const std::uint64_t most : {32, 48, 160, 1000}) {
    for (const int offered : {1, 7, 64, 333}) {
      WalkerStore store(chains.ensemble, most);
      for (int k = 0; k < offered; ++k) {
        Lanes time;
        time.fill(k);
        store.add(std::vector<WeightedGroup>(2, {{time}}));
      }
      const StoredWalkers kept = store.gather();
      const std::size_t count = kept.weights.size() / 16;
      EXPECT_LE(16 * count, most);
      EXPECT_GE(2 * count, std::min<std::size_t>(most / 16, offered));
      const double stride = count > 1 ? kept.positions[16] : offered;
      EXPECT_GE(stride * count, offered);
      for (std::size_t k = 0; k < kept.positions.size(); ++k)
        ASSERT_EQ(kept.positions[k], stride * std::floor(k / 16.0));
    }
  }
}

}  // namespace
}  // namespace driftwalk::testing
