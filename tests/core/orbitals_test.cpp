// Orbitals that adapt, in wells and around nuclei.

#include <gmock/gmock.h>

#include <Eigen/Eigenvalues>
#include <functional>

#include "methods/derivative_check.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

TEST(AdaptedOrbitals, MatchTheReferenceAndFiniteDifferences) {
  for (const Example& example :
       {double_well(4, 2.5).adapted(true, true, true), double_well(3, 1.5, 3),
        formula_well(reference::kLopsidedFormula, 5, 2).adapted(true, true, false),
        formula_well(reference::kLopsidedFormula, 3, 2).as_bosons().adapted(false, false, false),
        dot(3, 0.9, 0.4).flexible(0).adapted(false, false, true),
        atom(5, 1.1, 0.8).adapted(true, true, true),
        atom(2, 1, 0.5).flexible(0).adapted(true, false, false),
        diatomic(3, 1, 3).adapted(true, true, true), diatomic(3, 1, 9).adapted(true, true, true),
        double_well(4, 7).adapted(true, true, true),
        double_well(3, 6).as_bosons().adapted(true, false, false),
        double_well(4, 2.5).by_first_recipe().adapted(true, true, true),
        dot(3, 1, 0).with_omegas(100, 1).with_jastrow("squeezed").with_parts(true, false, false),
        dot(3, 1, 0, 3).with_omegas(1, 90).with_jastrow("squeezed").with_parts(true, true, true)}) {
    SCOPED_TRACE(example.name());
    const auto& [system, trial] = example;
    const std::vector<ChainGroup> groups = Chains(example, 8, 5).ensemble.groups();
    for (const int l : {0, 5}) {
      const auto plain =
          reference::evaluate(system, trial, reference::lane_of(groups[0].positions, l));
      for (const std::string& set : instruction_sets()) {
        const Evaluation fast = Engine(modelled(system), trial, set).evaluate(groups[0]);
        EXPECT_NEAR(fast.log_psi[l], plain.log_psi, 1e-9);
        EXPECT_NEAR(std::cos(fast.phase[l]), plain.sign, 1e-12);
        EXPECT_NEAR(fast.kinetic[l], plain.kinetic, 1e-7);
        EXPECT_NEAR(fast.external[l], plain.external, 1e-11);
      }
    }
    for (const Comparison& c : check_derivatives(modelled(system), trial, groups,
                                                 engine_functions(modelled(system), trial, "")))
      EXPECT_TRUE(c.passed()) << c.quantity;
  }
}

/// The levels of a particle on a line, from a grid of sinc functions (Colbert and Miller, J. Chem.
/// Phys. 96, 1982). The grid is offset by 1/√12 of a step, which cancels a kink's leading error.
Eigen::VectorXd grid_levels(const std::function<double(double)>& potential, double centre = 0) {
  constexpr int kPoints = 160;
  constexpr double kStep = 0.1;
  Eigen::MatrixXd h(kPoints, kPoints);
  for (int i = 0; i < kPoints; ++i) {
    for (int j = 0; j < i; ++j)
      h(i, j) = ((i - j) % 2 == 0 ? 1 : -1) / std::pow(kStep * (i - j), 2);
    h(i, i) = std::pow(M_PI / kStep, 2) / 6 +
              potential(centre + kStep * (i - kPoints / 2.0 + 0.5 - 1 / std::sqrt(12.0)));
  }
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(h, Eigen::EigenvaluesOnly).eigenvalues();
}

/// Of free fermions in a potential that separates into axes with these levels.
double filled_levels(const System& system, const std::vector<Eigen::VectorXd>& axes) {
  std::vector<double> levels{0};
  for (const Eigen::VectorXd& axis : axes) {
    std::vector<double> wider;
    for (const double level : levels) {
      for (int n = 0; n < system.particles; ++n) wider.push_back(level + axis[n]);
    }
    levels = wider;
  }
  std::ranges::sort(levels);
  double sum = 0;
  for (int i = 0; i < system.particles; ++i) sum += levels[i < system.up() ? i : i - system.up()];
  return sum;
}

TEST(AdaptedOrbitals, WithoutInteractionMatchAGridDiagonalisation) {
  const auto harmonic = grid_levels([](double x) { return x * x / 2; });
  const auto quartic = grid_levels([](double x) { return std::pow(x, 4); });
  const auto tilted = grid_levels([](double x) { return std::pow(x * x - 2, 2) / 2 + 0.3 * x; });
  const auto wells = grid_levels([](double x) { return std::pow(std::abs(x) - 1.5, 2) / 2; });
  const std::pair<Example, std::vector<Eigen::VectorXd>> cases[] = {
      {formula_well("x^4", 5, 1), {quartic}},
      {formula_well("(x^2-2)^2/2 + 0.3*x", 3, 1), {tilted}},
      {double_well(6, 3), {wells, harmonic}},
      {double_well(4, 3, 3), {wells, harmonic, harmonic}},
      {formula_well("(x-3)^4 + (y^2-2)^2/2 + 0.3*y", 4, 2), {quartic, tilted}},
      // Turned by 45 degrees, so that it does not separate along the program's axes.
      {formula_well("(x+y)^4/4 + (x-y)^2/4", 4, 2), {quartic, harmonic}},
      {formula_well("x^4 + (y+2)^2/2 + (z^2-2)^2/2 + 0.3*z", 3, 3), {quartic, harmonic, tilted}}};
  for (auto [example, axes] : cases) {
    example.system.interaction = "none";
    example.trial = default_trial(example.system);
    const EnergyAnalysis energy = sample(example, 3e4).energy;
    EXPECT_NEAR(energy.mean, filled_levels(example.system, axes), 1e-3)
        << example.name() << " " << example.system.formula;
    EXPECT_LT(energy.error, 2.5e-4) << example.name() << " " << example.system.formula;
  }
}

TEST(AdaptedOrbitals, AShiftedParabolaHoldsTwoElectronsAtThree) {
  const Estimate energy = energy_of_best(formula_well("((x-2)^2 + (y+1)^2)/2", 2, 2), 1e5);
  EXPECT_NEAR(energy.mean, 3, 4 * energy.error + 2e-5);
  EXPECT_LT(energy.error, 2e-5);
}

TEST(AdaptedOrbitals, BringLithiumAndHydrogenCloseToTheirExactEnergies) {
  for (const auto& [example, exact] :
       {std::pair{atom(3, 1, 1), -7.47806}, std::pair{diatomic(1, 1, 1.4), -1.17448}}) {
    const Estimate energy = energy_of_best(example, 1e5);
    EXPECT_LT(energy.error, 4e-4) << example.name();
    EXPECT_LT(energy.mean - 4 * energy.error, exact + 1e-3) << example.name();
    EXPECT_GT(energy.mean + 4 * energy.error, exact) << example.name();
  }
}

TEST(Barriers, ChainsThatCannotHopAndNeverCrossAreNoticed) {
  EXPECT_THAT(sample(double_well(2, 10).by_first_recipe(), 2e4).stranded.value_or(""),
              ::testing::HasSubstr("no particle ever crossed"));
  for (const Example& example :
       {double_well(2, 10), double_well(2, 2), formula_well("x^4", 1, 1), diatomic(1, 1, 1.4)}) {
    EXPECT_EQ(sample(example, 2e4).stranded, std::nullopt) << example.name();
  }
}

TEST(Barriers, ChainsThatDisagreeAreNoticed) {
  VmcPlan plan;
  plan.sampling.may_hop = false;
  EXPECT_THAT(sample(double_well(1, 7), 1e5, plan).stranded.value_or(""),
              ::testing::HasSubstr("the chains disagree"));
}

/// Wells of unlike width, so that a hop changes the volume. A walk seldom crosses between them.
TEST(Barriers, HopsGiveEachWellItsWeight) {
  const auto potential = [](double x) {
    return std::min(std::pow(x + 2.5, 2) / 2, 1.125 * std::pow(x - 2.5, 2) - 0.25);
  };
  const Example example = formula_well("min((x+2.5)^2/2, 1.125*(x-2.5)^2 - 0.25)", 1, 1);
  double left = 0, all = 0;
  for (int k = -700; k < 700; ++k) {
    const double x = (k + 0.5) / 100;
    const double density =
        std::exp(2 * reference::evaluate(example.system, example.trial, {x}).log_psi);
    left += x < 0 ? density : 0;
    all += density;
  }
  ASSERT_NEAR(left / all, 0.5, 0.45);
  const VmcResult result = sample(example, 4e5);
  EXPECT_TRUE(agrees(result.wells.at(0).occupation, {left / all, 5e-4}, 5e-3));
  EXPECT_NEAR(result.energy.mean, grid_levels(potential)[0], 1e-4);
}

}  // namespace
}  // namespace driftwalk::testing
