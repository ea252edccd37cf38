// Variational energies against closed forms, quadrature and published values.

#include "driftwalk/vmc.hpp"
#include "support/reference.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

void expect_exact(const Example& example, double energy) {
  const EnergyAnalysis result = sample(example, 256).energy;
  EXPECT_NEAR(result.mean, energy, 1e-11 * std::abs(energy)) << example.name();
  EXPECT_LT(result.variance, 1e-22 * energy * energy) << example.name();
  EXPECT_TRUE(std::isfinite(result.tau + result.r_hat + result.error)) << example.name();
}

TEST(ExactStates, FreeFermionsOfEverySpinInEveryTrap) {
  for (int dim = 1; dim <= 3; ++dim) {
    for (int n = 1; n <= 20; ++n) {
      for (int spin = -(n % 2); spin <= n; spin += 2) {
        const Example round = free_particles(n, dim, 1, 0.7).with_spin(spin);
        for (const Example& example : {round, round.with_omegas(1.4, 0.31)}) {
          expect_exact(example, reference::free_energy(example.system));
        }
      }
    }
  }
}

TEST(ExactStates, ClosedShellsUpToNinety) {
  for (int shells = 5; shells <= 9; ++shells) {
    expect_exact(free_particles(shells * (shells + 1), 2),
                 shells * (shells + 1) * (2 * shells + 1) / 3.0);
  }
}

TEST(ExactStates, HydrogenAndNeonWithoutRepulsion) {
  for (const int electrons : {1, 10}) {
    Example example = atom(electrons, 1, 0);
    example.system.interaction = example.trial.jastrow = "none";
    expect_exact(example, electrons == 1 ? -0.5 : -100 * (2 / 2.0 + 8 / 8.0));
  }
}

TEST(ClosedForms, BosonsAtAnyAlphaAndOmega) {
  for (const auto& [n, dim] : {std::pair{1, 1}, {10, 1}, {5, 2}, {7, 3}}) {
    for (const auto& [alpha, omega] : {std::pair{0.5, 1.0}, {0.8, 0.01}, {1.6, 30.0}}) {
      const EnergyAnalysis result =
          sample(free_particles(n, dim, alpha, omega).as_bosons(), 4e5).energy;
      const double variance = n * dim * std::pow(omega * (1 / alpha - alpha), 2) / 8;
      EXPECT_TRUE(
          agrees(result, {n * dim * omega * (alpha + 1 / alpha) / 4}, 0.01 * std::sqrt(variance)));
      // A χ² variable of one degree has a kurtosis of 15; tau is below 4.
      EXPECT_NEAR(result.variance / variance, 1, 4 * std::sqrt(14 * 4 / 4e5));
    }
  }
}

TEST(ClosedForms, DeterminantsScaleWithAlpha) {
  for (const Example& example :
       {free_particles(13, 2, 0.7), free_particles(11, 3, 1.3).with_omegas(0.5, 2),
        free_particles(40, 1, 0.8).with_spin(40)}) {
    const double alpha = example.trial.alpha, exact = reference::free_energy(example.system);
    EXPECT_TRUE(
        agrees(sample(example, 4e4).energy, {exact * (alpha + 1 / alpha) / 2}, 1e-3 * exact))
        << example.name();
  }
}

TEST(Quadrature, TwoElectronsInTwoAndThreeDimensions) {
  for (const Example& example :
       {dot(2, 0.925, 0.21), dot(2, 1.15, 0.3), dot(2, 0.889312, 0.073912, 2, 0.01),
        dot(2, 0.997175, 0.273585, 3)}) {
    const auto exact = reference::two_electrons(example.system.dim, example.system.omega[0],
                                                example.trial.alpha, example.trial.beta);
    for (const std::string& simd : instruction_sets()) {
      const EnergyAnalysis result = sample(example, 5e5, {}, 1, simd).energy;
      EXPECT_TRUE(agrees(result, {exact.energy}, 0.003 * std::sqrt(exact.variance))) << simd;
      EXPECT_NEAR(result.variance, exact.variance, 0.03 * exact.variance) << simd;
    }
  }
}

// The sources are in docs/validation.md.
TEST(PublishedEnergies, DotsAtomsAndBosons) {
  struct Case {
    Example example;
    double samples;
    Estimate energy;
    double largest_error;
  };
  const Case cases[] = {
      {dot(6, 0.9243, 0.5571), 2e6, {20.19049, 5e-5}, 4e-4},
      {dot(12, 0.8756, 0.66), 5e5, {65.7916, 2e-4}, 1.5e-3},
      {dot(20, 0.8361, 0.7332), 3e5, {156.0641, 4e-4}, 3e-3},
      {dot(56, 0.76, 0.886972), 3e4, {880.012, 4e-3}, 0.025},
      {dot(6, 0.8086, 0.2162, 2, 0.1), 5e5, {3.5690, 3e-4}, 2e-4},
      {dot(8, 0.956322, 0.377917, 3), 5e5, {32.6842, 8e-4}, 5e-4},
      {dot(20, 0.917, 0.45, 3), 1e5, {142.951, 2e-3}, 3e-3},
      {hard_spheres(10, 0.0043, 1).with_omegas(1, 2.82843), 5e5, {24.3989, 1e-4}, 5e-4},
      {hard_spheres(50, 0.0043, 1).with_omegas(1, 2.82843), 5e4, {127.299, 6e-3}, 8e-3},
      {hard_spheres(5, 0.433, 0.8), 1e6, {10.6735, 7e-4}, 2e-3},
      {atom(2, 0.9195, 0.348), 3e6, {-2.8904, 1e-4}, 5e-4},
      {atom(4, 0.98125, 0.109), 2e6, {-14.502, 3e-3}, 3e-3}};
  for (const Case& c : cases) {
    EXPECT_TRUE(agrees(sample(c.example, c.samples).energy, c.energy, c.largest_error))
        << c.example.name();
  }
}

TEST(PublishedEnergies, TwentyElectronsDoNotStickAtALargeStep) {
  VmcPlan plan;
  plan.sampling = {Sampler::langevin, 1.0, kOverdamped, {}};
  EXPECT_TRUE(agrees(sample(dot(20, 0.8361, 0.7332), 3e5, plan).energy, {156.0641, 4e-4}, 4e-3));
}

TEST(PublishedEnergies, ExactOnesAreLowerBounds) {
  const std::pair<Example, double> bounds[] = {{dot(2, 1, 0.25, 3, 0.5), 2},
                                               {dot(2, 1, 0.2, 2, 1.0 / 3).with_spin(2), 4.0 / 3},
                                               {atom(10, 1, 0.1), -128.9376}};
  for (const auto& [example, exact] : bounds) {
    const Estimate energy = sample(example, 3e5).energy;
    EXPECT_GT(energy.mean - 4 * energy.error, exact) << example.name();
    EXPECT_LT(energy.mean, exact + 0.02 * std::abs(exact)) << example.name();
  }
}

TEST(Library, RunsInOneCallAndRefusesWhatMakesNoSense) {
  EXPECT_TRUE(agrees(run_vmc({}, {}, {}).energy, {3.0005247}, 1e-4));
  for (const Example& example :
       {dot(2, 1, 0.4, 1), dot(3, 1, 0.4).with_spin(0), dot(2, -1, 0.4), hard_spheres(500, 20, 1),
        atom(10, 1, 0.1).with_spin(2), dot(kMaxFermions + 2, 1, 0.4)}) {
    EXPECT_THROW(run_vmc(example.system, example.trial, {}), InputError) << example.name();
  }
  Example bare = dot(2, 1, 0.4);
  EXPECT_TRUE(cautions(bare.system, bare.trial).empty());
  bare.trial.jastrow = "none";
  EXPECT_EQ(cautions(bare.system, bare.trial).size(), 1U);
}

}  // namespace
}  // namespace driftwalk::testing
