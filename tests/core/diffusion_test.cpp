#include <map>

#include "methods/comb.hpp"
#include "methods/dmc.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

DmcResult diffuse(const Model& model, double samples, std::vector<double> time_steps = {},
                  std::uint64_t walkers = 512, std::uint64_t seed = 1) {
  Chains chains(model, walkers, seed);
  DmcPlan plan;
  plan.time_steps = time_steps.empty() ? default_time_steps(model.system) : std::move(time_steps);
  plan.length.sweeps = divide_up(static_cast<std::uint64_t>(samples), walkers);
  Dmc dmc(chains.ensemble, plan, {});
  dmc.run();
  return dmc.result().value();
}

TEST(Comb, LeavesEachWalkerItsShareOfCopies) {
  constexpr int kGroups = 5;
  std::mt19937_64 generator(1);
  Team team;
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<ChainGroup> groups(kGroups);
    std::vector<Lanes> weights(kGroups);
    double mean = 0;
    for (int g = 0; g < kGroups; ++g) {
      groups[g].index = g;
      groups[g].positions.resize(1);
      groups[g].ages.resize(1);
      for (int l = 0; l < kGroupSize; ++l) {
        groups[g].ages[0][l] = groups[g].positions[0][l] = g * kGroupSize + l;
        weights[g][l] = std::exp(2 * draw_normal(generator));
        mean += weights[g][l] / (kGroups * kGroupSize);
      }
    }
    comb(groups, weights, mean, draw_uniform(generator), kGroups, team);
    std::map<double, int> copies;
    for (const ChainGroup& group : groups) {
      EXPECT_EQ(group.ages, group.positions);
      for (const double parent : group.positions[0]) ++copies[parent];
    }
    for (int k = 0; k < kGroups * kGroupSize; ++k) {
      EXPECT_LT(std::abs(copies[k] - weights[k / kGroupSize][k % kGroupSize] / mean), 1 + 1e-6);
    }
  }
}

TEST(Diffusion, ProjectsTheOscillatorAndLabelsItsMixedEstimates) {
  constexpr double kAlpha = 0.8;
  const DmcResult result = diffuse(free_particles(1, 1, kAlpha), 1e7);
  EXPECT_TRUE(agrees(result.energy, {0.5}, 8e-4));
  EXPECT_TRUE(agrees(result.mixed.radius_square, {1 / (1 + kAlpha)}, 4e-3));
  EXPECT_TRUE(
      agrees(result.extrapolated.radius_square, {2 / (1 + kAlpha) - 1 / (2 * kAlpha)}, 0.01));
}

TEST(Diffusion, AnExactTrialFunctionStaysExact) {
  const DmcResult result = diffuse(free_particles(6, 2), 1e5, {}, 64);
  EXPECT_NEAR(result.energy.mean, 10, 1e-12);
  EXPECT_EQ(result.energy.error, 0);
  EXPECT_EQ(result.warnings, std::vector<std::string>{});
}

// The sources are in docs/validation.md.
TEST(Diffusion, GivesTheExactTwoElectronEnergies) {
  EXPECT_TRUE(agrees(diffuse(dot(2, 1, 0.4), 2e7).energy, {3}, 1.2e-4));
  EXPECT_TRUE(agrees(diffuse(dot(2, 0.9, 0.2), 3e7).energy, {3}, 1.2e-3));
  EXPECT_TRUE(
      agrees(diffuse(dot(2, 1, 0.2, 2, 1.0 / 3).with_spin(2), 3e7).energy, {4.0 / 3}, 1e-4));
  EXPECT_TRUE(agrees(diffuse(dot(2, 1, 0.25, 3, 0.5), 4e7).energy, {2}, 1e-4));
}

TEST(Diffusion, GivesThePublishedEnergiesOfSixElectronsHeliumAndHardSpheres) {
  EXPECT_TRUE(agrees(diffuse(dot(6, 0.9243, 0.5571), 1e7).energy, {20.1597, 2e-4}, 1.5e-3));
  EXPECT_TRUE(agrees(diffuse(atom(2, 1, 0.15), 2.5e7).energy, {-2.90372}, 1.5e-3));
  EXPECT_TRUE(agrees(diffuse(hard_spheres(5, 0.433, 0.8), 4e6).energy, {10.577, 1e-3}, 5e-3));
}

TEST(Diffusion, ErrorsAreHonestAndASmallPopulationIsCorrected) {
  constexpr int kSeeds = 50;
  double chi_square = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const Estimate energy = diffuse(dot(2, 1, 0.4), 1e6, {0.02}, 64, seed).energy;
    chi_square += std::pow((energy.mean - 3) / energy.error, 2);
    EXPECT_LT(energy.error, 4e-4);
  }
  EXPECT_NEAR(chi_square, kSeeds, 4 * std::sqrt(2 * kSeeds));

  const DmcResult few = diffuse(dot(2, 0.9, 0.2), 2e7, {0.02}, 16);
  EXPECT_TRUE(agrees(few.energy, diffuse(dot(2, 0.9, 0.2), 2e7, {0.02}, 160).energy, 7e-4));
  EXPECT_GT(few.points[0].population_bias, 4 * few.energy.error);
}

TEST(Diffusion, StuckWalkersAndClippedWeightsAreCountedAndFlagged) {
  const DmcResult result = diffuse(atom(4, 0.8, 0.1), 1e5, {0.5}, 64);
  EXPECT_GT(result.points[0].stuck, 0U);
  EXPECT_GT(result.points[0].clipped, 0U);
  for (const char* word : {"stuck", "clipped"}) {
    EXPECT_TRUE(std::ranges::any_of(result.warnings, [&](const std::string& w) {
      return w.find(word) != w.npos;
    })) << word;
  }
  EXPECT_TRUE(std::isfinite(result.energy.mean));
}

}  // namespace
}  // namespace driftwalk::testing
