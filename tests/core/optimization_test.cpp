#include <any>
#include <map>

#include "methods/search.hpp"
#include "optimization/landscape.hpp"
#include "support/reference.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

Optimizer search(const Example& example, const std::string& method,
                 Objective objective = Objective::energy, double production = 2e7,
                 std::uint64_t seed = 1) {
  Chains chains(example, 32, seed);
  Search search(chains.ensemble, {}, {method, objective, 500, production});
  search.run();
  return search.optimizer();
}

Landscape landscape_at(const Example& example, Objective objective, std::uint64_t seed) {
  Chains chains(example, 32, seed);
  Warmup warmup(example.model(), example.trial, {}, 1024);
  chains.ensemble.warm_up(warmup);
  LandscapeSums sums;
  return measure_landscape(chains.ensemble, {warmup.move(), 2000, 2000, 0, 0.4}, objective, 0,
                           sums);
}

TEST(Optimizer, UndoesAStepThatRuinsTheVarianceOfManyParameters) {
  const Example example = dot(2, 1, 0.4).with_parts(true, false, false, 0);
  Landscape here = landscape_at(example, Objective::energy, 1);
  Optimizer optimizer(example.model(), example.trial, {.production_samples = 1e6});
  optimizer.record(here, 1000);
  here.variance.mean *= 100;
  optimizer.record(here, 1000);
  EXPECT_TRUE(optimizer.history().back().undone);
  EXPECT_FALSE(optimizer.converged());
}

TEST(Landscape, MatchesTheOscillatorsClosedForms) {
  constexpr int kRuns = 32;
  constexpr double a = 0.7;  // E = (a + 1/a)/4 and V = (1/a - a)²/8
  const double exact[] = {(1 - 1 / (a * a)) / 4, 1 / (2 * a * a * a), 1 / (8 * a * a),
                          (a - 1 / (a * a * a)) / 4};
  double sum[4] = {}, square[4] = {}, claimed = 0;
  for (int seed = 0; seed < kRuns; ++seed) {
    const Landscape energy = landscape_at(free_particles(1, 1, a), Objective::energy, seed);
    const Landscape variance = landscape_at(free_particles(1, 1, a), Objective::variance, seed);
    const double values[] = {energy.gradient[0], energy.hessian(0, 0), energy.overlap(0, 0),
                             variance.gradient[0]};
    for (int k = 0; k < 4; ++k) {
      sum[k] += values[k] / kRuns;
      square[k] += values[k] * values[k] / kRuns;
    }
    claimed += energy.gradient_noise(0, 0) / kRuns;
  }
  for (int k = 0; k < 4; ++k) {
    const double error = std::sqrt((square[k] - sum[k] * sum[k]) / (kRuns - 1));
    EXPECT_TRUE(agrees({sum[k], error}, {exact[k]}, 0.02 * std::abs(exact[k]))) << k;
  }
  EXPECT_NEAR(std::sqrt((square[0] - sum[0] * sum[0]) / claimed), 1, 4 / std::sqrt(2.0 * kRuns));
}

class Methods : public ::testing::TestWithParam<std::string> {};

TEST_P(Methods, FindTheOscillatorFromBothSides) {
  for (const double start : {0.5, 1.6}) {
    for (const Objective objective : {Objective::energy, Objective::variance}) {
      const Optimizer result = search(free_particles(1, 1, start), GetParam(), objective);
      EXPECT_TRUE(result.converged());
      EXPECT_NEAR(result.trial().alpha, 1, 1e-3);
    }
  }
}

TEST_P(Methods, FindTheTwoElectronMinimum) {
  const Optimizer result = search(dot(2, 0.7, 0.1), GetParam());
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(reference::two_electrons(2, 1, result.trial().alpha, result.trial().beta).energy,
              3.0003427, 1e-5);
}

TEST_P(Methods, FindTheTwoElectronVarianceMinimum) {
  const Optimizer result = search(dot(2, 0.7, 0.1), GetParam(), Objective::variance);
  EXPECT_TRUE(result.converged());
  EXPECT_NEAR(result.trial().alpha, 0.979556, 0.005);
  EXPECT_NEAR(result.trial().beta, 0.420655, 0.005);
}

INSTANTIATE_TEST_SUITE_P(Every, Methods, ::testing::ValuesIn(method_names()));

TEST(Optimizer, UndoesABadStepAndGivesAdviceWhenItRunsOut) {
  const Example example = free_particles(1, 1, 0.7);
  Optimizer optimizer(example.model(), example.trial, {"gd", Objective::energy, 3, 1e6});
  Landscape here = landscape_at(example, Objective::energy, 1);
  optimizer.record(here, 1000);
  const double step = optimizer.trial().alpha - 0.7;
  ASSERT_GT(step, 0);
  here.energy.mean += 1;
  optimizer.record(here, 1000);
  EXPECT_TRUE(optimizer.history().back().undone);
  EXPECT_LT(optimizer.trial().alpha - 0.7, step / 2);
  here.energy.mean = NAN;
  optimizer.record(here, 1000);
  EXPECT_TRUE(optimizer.finished());
  EXPECT_FALSE(optimizer.converged());
  EXPECT_EQ(optimizer.trial().alpha, 0.7);
  EXPECT_NE(optimizer.advice().find("--max-iterations"), std::string::npos);
}

/// The state of `from` under another plan, as `resume` makes it.
Optimizer resumed(Optimizer from, const Example& example, const OptimizerPlan& plan) {
  std::map<std::string, std::any> state;
  auto save = [&](const char* name, auto& field) { state[name] = field; };
  auto load = [&]<class T>(const char* name, T& field) { field = std::any_cast<T>(state[name]); };
  Optimizer to(example.model(), example.trial, plan);
  from.fields(save);
  to.fields(load);
  return to;
}

TEST(Optimizer, ALongerOrShorterFinalRunNeitherRevivesNorEndsASearch) {
  const Example example = dot(2, 0.7, 0.1);
  const Landscape far_off = landscape_at(example, Objective::energy, 1);
  const auto plan_for = [](double samples) {
    return OptimizerPlan{"linear", Objective::energy, 500, samples};
  };
  Optimizer ended(example.model(), example.trial, plan_for(3e6));
  Optimizer going(example.model(), example.trial, plan_for(1e9));
  for (int step = 0; step < 10; ++step) {
    ASSERT_FALSE(ended.finished());
    ended.record(far_off, 3'000'000);
    going.record(far_off, 3'000'000);
  }
  EXPECT_TRUE(ended.finished() && !ended.converged());
  EXPECT_TRUE(resumed(ended, example, plan_for(1e9)).finished());
  EXPECT_FALSE(resumed(going, example, plan_for(3e6)).finished());
}

Estimate best_energy(Example example, const std::string& jastrow, double samples) {
  example.trial = default_trial(example.system, jastrow);
  const Optimizer result = search(example, OptimizerPlan().method, Objective::energy, samples);
  EXPECT_TRUE(result.converged()) << example.name();
  example.trial = result.trial();
  return sample(example, samples, {}, 2).energy;
}

TEST(DefaultMethod, ReachesThePublishedEnergiesOrLower) {
  const std::pair<Example, Estimate> cases[] = {
      {dot(2, 1, 1, 2, 0.01), {0.0740553}}, {dot(6, 1, 1, 2, 0.1), {3.5690, 3e-4}},
      {dot(8, 1, 1, 3), {32.6842, 8e-4}},   {dot(12, 1, 1), {65.7916, 2e-4}},
      {atom(2, 1, 1), {-2.8904, 1e-4}},     {hard_spheres(5, 0.433, 1), {10.6735, 7e-4}}};
  for (const auto& [example, published] : cases) {
    const Estimate energy = best_energy(example, "", 5e5);
    EXPECT_LT(energy.mean, published.mean + 4 * std::hypot(energy.error, published.error))
        << example.name();
    EXPECT_LT(energy.error, 4e-4 * std::abs(published.mean)) << example.name();
  }
}

TEST(DefaultMethod, TheFlexibleFactorClosesMostOfTheGap) {
  const Estimate two = best_energy(dot(2, 1, 1), "flexible", 1e6);
  EXPECT_LT(two.mean + 4 * two.error, 3.00003);
  EXPECT_GT(two.mean + 4 * two.error, 3);
  const Estimate six = best_energy(dot(6, 1, 1), "flexible", 1e6);
  EXPECT_LT(six.mean, 20.179);
  EXPECT_GT(six.mean, 20.159);
  EXPECT_LT(six.error, 5e-4);
  const Estimate helium = best_energy(atom(2, 1, 1), "flexible", 1e6);
  EXPECT_LT(helium.mean + 4 * helium.error, -2.9);
  EXPECT_GT(helium.mean + 4 * helium.error, -2.90372);
}

}  // namespace
}  // namespace driftwalk::testing
