#include <map>

#include "io/archive.hpp"
#include "methods/comb.hpp"
#include "methods/dmc.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

DmcPlan automatic_plan(const Ensemble& ensemble, double target_error) {
  DmcPlan plan;
  plan.chooses_time_steps = true;
  plan.time_steps = nominal_time_steps(ensemble.model());
  plan.length = {std::uint64_t{1} << 40, target_error, {}};
  return plan;
}

TEST(Comb, LeavesEachWalkerItsShareOfCopies) {
  constexpr int kGroups = 5;
  std::mt19937_64 generator(1);
  Team team;
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<ChainGroup> groups(kGroups);
    std::vector<Lanes> weights(kGroups);
    std::vector<std::vector<Lanes>> cargo(kGroups, std::vector<Lanes>(1));
    double mean = 0;
    for (int g = 0; g < kGroups; ++g) {
      groups[g].index = g;
      groups[g].positions.resize(1);
      groups[g].ages.resize(1);
      for (int l = 0; l < kGroupSize; ++l) {
        cargo[g][0][l] = groups[g].ages[0][l] = groups[g].positions[0][l] = g * kGroupSize + l;
        weights[g][l] = std::exp(2 * draw_normal(generator));
        mean += weights[g][l] / (kGroups * kGroupSize);
      }
    }
    comb(groups, weights, mean, draw_uniform(generator), kGroups, team, cargo);
    std::map<double, int> copies;
    for (const ChainGroup& group : groups) {
      EXPECT_EQ(group.ages, group.positions);
      EXPECT_EQ(cargo[group.index], group.positions);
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
  EXPECT_TRUE(agrees(result.pure.at(0), {0.25}, 5e-3));  // the kinetic energy
  EXPECT_TRUE(agrees(result.pure.at(3), {0.5}, 0.01));   // the mean r²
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

TEST(Diffusion, ErrorsAreHonestWhenATargetEndsTheRun) {
  constexpr int kSeeds = 400;
  constexpr double kTarget = 4e-4;
  double chi_square = 0;
  int warned = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    Chains chains(dot(2, 0.9885, 0.3986), 32, seed);
    Dmc dmc(chains.ensemble, automatic_plan(chains.ensemble, kTarget), {});
    dmc.run();
    const DmcResult result = dmc.result().value();
    chi_square += std::pow((result.energy.mean - 3) / result.energy.error, 2);
    warned += result.warnings.empty() ? 0 : 1;
    EXPECT_LE(result.energy.error, kTarget);
  }
  EXPECT_NEAR(chi_square, kSeeds, 4 * std::sqrt(2 * kSeeds));
  EXPECT_LE(warned, kSeeds / 100);
}

/// Stops the run after each block, and goes on from a checkpoint.
void expect_same_after_every_stop(const Example& example, const DmcPlan& plan, bool takes_paths) {
  struct Stop {};
  struct Stopper : Supervisor {
    std::uint64_t block_sweeps() const override { return 300; }
    void end_block(std::uint64_t /*sweeps*/, double /*progress*/) override { throw Stop(); }
  };
  Chains unbroken(example, 16, 1);
  Dmc whole(unbroken.ensemble, plan, {});
  whole.run();
  const DmcResult reference = whole.result().value();
  EXPECT_EQ(reference.paths.has_value(), takes_paths);

  Snapshot snapshot;
  for (int stops = 0;; ++stops) {
    Team team;
    Stopper stopper;
    Ensemble ensemble(unbroken.ensemble.plan(), example.trial, team, stopper);
    Dmc dmc(ensemble, plan, {});
    const auto transfer = [&](Archive::Direction direction) {
      Archive archive(snapshot, direction);
      archive("ensemble", ensemble);
      archive("dmc", dmc);
    };
    if (stops > 0) transfer(Archive::Direction::load);
    try {
      dmc.run();
    } catch (const Stop&) {
      snapshot = {};
      transfer(Archive::Direction::save);
      continue;
    }
    EXPECT_GT(stops, 20);
    const DmcResult result = dmc.result().value();
    EXPECT_EQ(Json(result.energy), Json(reference.energy));
    EXPECT_EQ(Json(result.pure), Json(reference.pure));
    EXPECT_EQ(result.pure.size(), 6U);
    EXPECT_EQ(dmc.walkers().positions, whole.walkers().positions);
    break;
  }
}

TEST(Diffusion, AnAutomaticRunGoesOnFromEveryBlock) {
  const Example example = dot(2, 0.8, 0.2);
  DmcPlan plan = automatic_plan(Chains(example, 16, 1).ensemble, 5e-4);
  plan.optimizes = true;
  plan.observables.formulas = {{"r", "r"}};
  plan.stored_walkers = 64;
  expect_same_after_every_stop(example, plan, false);
  plan.route = Route::automatic;
  plan.length.target_error = 2e-4;
  expect_same_after_every_stop(example, plan, true);
  plan.optimizes = false;
  plan.length.target_error = 0.02;
  expect_same_after_every_stop(dot(2, 0.4, 2), plan, false);  // the pilot objects
}

TEST(TimeSteps, ShrinkWithTheErrorAndScaleWithTheSystem) {
  const auto largest = [](double omega, double target) {
    const Pilot pilot{0.2 / omega, 0.1 * omega * omega, 0.5 / omega, 0.96};
    return omega * choose_time_steps(dot(2, 1, 0.4, 2, omega).model(), pilot,
                                     {std::uint64_t{1} << 40, target * omega, {}}, 64)[0];
  };
  EXPECT_LE(largest(1, 0.1), 0.2);
  // Rejections, and so the bias, go as a power of the step between 1.3 and 1.5.
  EXPECT_NEAR(std::log(largest(1, 1e-3) / largest(1, 1e-5)), std::log(100) / 1.4, 0.5);
  EXPECT_DOUBLE_EQ(largest(1e-3, 1e-4), largest(1, 1e-4));
}

TEST(TimeSteps, SpreadWiderOnlyWhereTheBiasBindsThem) {
  const auto span = [](double target, std::uint64_t sweeps) {
    const std::vector steps = choose_time_steps(dot(6, 1, 0.4).model(), {0.16, 0.125, 0.5, 0.96},
                                                {sweeps, target, {}}, 1024);
    return steps.front() / steps.back();
  };
  EXPECT_EQ(span(1e-4, std::uint64_t{1} << 40), 8);
  EXPECT_EQ(span(1e-2, std::uint64_t{1} << 40), 4);
  EXPECT_EQ(span(0, 1000000), 4);
}

TEST(TimeSteps, ShareTheSweepsAsTheLineNeedsThem) {
  // (4 E₁ - E₄)/3 is cheapest with 8 times the sweeps at τ = 1, whose noise is 4 times as high.
  const std::vector sweeps = sweeps_for_error(std::array{4.0, 1.0}, std::array{1.0, 4.0}, 0.1);
  EXPECT_NEAR(sweeps[1] / sweeps[0], 8, 1e-9);
  EXPECT_NEAR(std::hypot(4 * std::sqrt(4 / sweeps[1]), std::sqrt(1 / sweeps[0])) / 3, 0.1, 1e-12);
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
