// The laws that the movers must obey.

#include <numbers>

#include "support/reference.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

Estimate mean_of(const std::vector<double>& values) {
  double sum = 0, square = 0;
  for (const double x : values) {
    sum += x;
    square += x * x;
  }
  const auto n = static_cast<double>(values.size());
  return {sum / n, std::sqrt((square / n - sum * sum / n / n) / (n - 1))};
}

/// Particles that start at the origin and feel no force.
std::vector<ChainGroup> diffuse_freely(int dim, double time_step, double friction, int steps) {
  const Example example = free_particles(8, dim, 1e-14).as_bosons();
  std::vector<ChainGroup> groups(200);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    groups[g] = start_group(example.system, example.trial, 1, g);
    for (Lanes& x : groups[g].positions) x = {};
    for (Lanes& p : groups[g].momenta) p = {};
  }
  Recorder unrecorded;
  Engine(example.model(), example.trial)
      .sample(groups, {Sampler::langevin, time_step, friction}, {steps, 1000}, unrecorded);
  return groups;
}

Estimate moment(const std::vector<ChainGroup>& groups, std::vector<Lanes> ChainGroup::*field,
                int order) {
  std::vector<double> powers;
  for (const ChainGroup& group : groups) {
    for (const Lanes& lanes : group.*field) {
      for (const double x : lanes) powers.push_back(std::pow(x, order));
    }
  }
  return mean_of(powers);
}

TEST(FreeParticle, OverdampedWalkSpreadsAsAGaussianWithDOneHalf) {
  for (int dim = 1; dim <= 3; ++dim) {
    const auto groups = diffuse_freely(dim, 0.05, kOverdamped, 40);
    const double variance = 2 * 0.5 * (40 * 0.05);  // along each axis
    EXPECT_TRUE(agrees(moment(groups, &ChainGroup::positions, 1), {0}, 0.02));
    EXPECT_TRUE(agrees(moment(groups, &ChainGroup::positions, 2), {variance}, 0.03));
    EXPECT_TRUE(agrees(moment(groups, &ChainGroup::positions, 4), {3 * variance * variance}, 0.5));
  }
}

TEST(FreeParticle, FrictionGivesEquipartitionAndEinsteinsRelation) {
  constexpr double kStep = 0.05, kTime = 50;  // h = √Δt
  for (const double friction : {1.0, 3.0}) {
    const auto groups = diffuse_freely(3, kStep * kStep, friction, static_cast<int>(kTime / kStep));
    EXPECT_TRUE(agrees(moment(groups, &ChainGroup::momenta, 2), {1}, 0.01));
    // From rest, ⟨x²⟩ = 2 D (t - 3/(2γ)) with D = 1/γ.
    EXPECT_TRUE(agrees(moment(groups, &ChainGroup::positions, 2),
                       {2 / friction * (kTime - 1.5 / friction)}, 1 / friction));
  }
}

VmcPlan with_sampler(Sampler sampler, std::optional<double> step,
                     std::optional<double> friction = {}) {
  VmcPlan plan;
  plan.sampling = {sampler, step, friction, {}};
  return plan;
}

TEST(TwoElectrons, EverySamplerAndStepGivesTheQuadrature) {
  const auto exact = reference::two_electrons(2, 1, 1, 0.4);
  ASSERT_NEAR(exact.energy, 3.0005247, 1e-7);
  std::vector<VmcPlan> plans{with_sampler(Sampler::metropolis, {}),
                             with_sampler(Sampler::metropolis, 1)};
  for (const double step : {0.005, 0.05, 0.5, 1.5}) {
    for (const double friction : {0.3, kOverdamped})
      plans.push_back(with_sampler(Sampler::langevin, step, friction));
  }
  for (const VmcPlan& plan : plans) {
    const VmcResult result = sample(dot(2, 1, 0.4), 3e6, plan);
    SCOPED_TRACE(result.move.step);
    EXPECT_TRUE(agrees(result.energy, {exact.energy}, 4e-4));
    EXPECT_TRUE(agrees(result.observables.pair_distance, {exact.pair_distance}, 0.01));
    EXPECT_NEAR(result.energy.variance, exact.variance, 0.03 * exact.variance);
  }
}

TEST(TwoElectrons, ErrorBarsCoverTheTruthTwoTimesInThree) {
  constexpr int kSeeds = 200;
  const double exact = reference::two_electrons(2, 1, 1, 0.4).energy;
  for (const auto& plan : {VmcPlan{}, with_sampler(Sampler::langevin, 0.005),
                           with_sampler(Sampler::langevin, 0.005, kOverdamped)}) {
    int covered = 0;
    double chi_square = 0;
    for (int seed = 1; seed <= kSeeds; ++seed) {
      const Estimate energy = sample(dot(2, 1, 0.4), 1e5, plan, seed).energy;
      covered += std::abs(energy.mean - exact) < energy.error ? 1 : 0;
      chi_square += std::pow((energy.mean - exact) / energy.error, 2);
    }
    EXPECT_NEAR(covered, 0.683 * kSeeds, 4 * std::sqrt(0.683 * 0.317 * kSeeds));
    EXPECT_NEAR(chi_square, kSeeds, 4 * std::sqrt(2 * kSeeds));
  }
}

TEST(DefaultSampler, DecorrelatesWithinTwoSweeps) {
  for (const Example& example :
       {dot(2, 1, 0.4), dot(6, 0.9243, 0.5571), dot(12, 0.8756, 0.66), dot(20, 0.8361, 0.7332)}) {
    const VmcResult result = sample(example, 4e5);
    EXPECT_LT(result.energy.tau, 2) << example.name();
    EXPECT_EQ(result.energy.warnings, std::vector<std::string>{});
  }
}

TEST(DefaultSampler, UnsettledChainsAreFlagged) {
  VmcPlan plan = with_sampler(Sampler::langevin, 1e-4, kOverdamped);
  plan.sampling.warmup = 0;
  const VmcResult result = sample(dot(6, 0.92, 0.56), 3e4, plan);
  EXPECT_GT(result.energy.r_hat, 1.1);
  EXPECT_FALSE(result.energy.warnings.empty());
}

/// Compares the bins that hold enough counts with the exact weight below each edge.
void expect_histogram(const Distribution& histogram, const std::function<double(double)>& measure,
                      const std::function<double(double)>& weight_below) {
  const double total = weight_below(1e3);
  double sum = 0, chi_square = 0;
  int bins = 0;
  for (std::size_t k = 0; k < histogram.values.size(); ++k) {
    const double low = histogram.edges[k], high = histogram.edges[k + 1];
    const double size = measure(high) - measure(low),
                 weight = weight_below(high) - weight_below(low);
    const auto [density, error] = histogram.values[k];
    sum += density * size;
    if (weight < 3e-3 * total) continue;
    EXPECT_LT(error, 0.05 * density);
    chi_square += std::pow((density - weight / size) / error, 2);
    ++bins;
  }
  EXPECT_GE(bins, 10);
  EXPECT_NEAR(sum, total, 1e-4 * total);
  // Errors from 32 chains make each term's mean 31/29, and neighbouring bins are correlated.
  EXPECT_LT(chi_square, 31.0 / 29 * bins + 4 * std::sqrt(3.0 * bins));
}

TEST(Distributions, MatchTheirClosedFormsAlsoAtLowAcceptance) {
  using std::numbers::pi;
  const auto disc = [](double r) { return pi * r * r; };
  for (VmcPlan plan : {VmcPlan{}, with_sampler(Sampler::metropolis, 5.3)}) {
    plan.histograms.bins = 40;
    // Six fermions: the density is 2 (1 + 2 r²) exp(-r²) / π.
    const VmcResult shell = sample(free_particles(6, 2), 3e5, plan);
    if (plan.sampling.step) {
      EXPECT_NEAR(shell.acceptance, 0.2, 0.05);
    }
    expect_histogram(distribution_named(*shell.distributions, "radial_density"), disc,
                     [](double r) { return 6 - (6 + 4 * r * r) * std::exp(-r * r); });
    EXPECT_TRUE(agrees(shell.observables.radius_square, {5.0 / 3}, 0.005));
    EXPECT_TRUE(agrees(shell.observables.kinetic, {5}, 0.02));
    EXPECT_TRUE(agrees(shell.virial_ratio, {1}, 0.01));

    // Bosons: each component of a pair's separation has variance 1.
    const VmcResult gas = sample(free_particles(3, 2).as_bosons(), 3e5, plan);
    expect_histogram(
        distribution_named(*gas.distributions, "pair_distribution"), [](double r) { return r; },
        [](double r) { return 1 - std::exp(-r * r / 2); });
    EXPECT_TRUE(agrees(gas.observables.pair_distance, {std::sqrt(pi / 2)}, 0.004));
  }
}

TEST(Distributions, TheMapHasXAlongItsFirstAxis) {
  VmcPlan plan;
  plan.histograms = {8, 2.0};
  const Distribution map = distribution_named(
      *sample(free_particles(1, 3).with_omegas(4, 2), 1e6, plan).distributions, "density_map");
  for (const auto& [i, j] : {std::pair{4, 4}, {6, 3}, {3, 5}}) {
    const double x = (std::erf(map.edges[i + 1]) - std::erf(map.edges[i])) / 2;
    const double y = (std::erf(2 * map.edges[j + 1]) - std::erf(2 * map.edges[j])) / 2;
    EXPECT_TRUE(agrees(map.values[8 * i + j], {x * y / 0.25}, 0.003));
  }
}

}  // namespace
}  // namespace driftwalk::testing
