// The many-body factor, backflow and pairing. wavefunction_test.cpp has their values and forces.

#include <Eigen/Core>

#include "methods/search.hpp"
#include "optimization/exact_products.hpp"
#include "support/reference.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

ChainGroup settled_group(const Example& example) {
  return Chains(example, 8, 5).ensemble.groups()[0];
}

TEST(ManyBody, ParameterDerivativesMatchTheReference) {
  for (const Example& example : {dot(5, 0.9, 0.5).with_parts(true, true, true),
                                 dot(4, 0.9, 0.4, 3).with_parts(false, true, false),
                                 hard_spheres(3, 0.4, 0.8).with_parts(true, false, false)}) {
    const ChainGroup group = settled_group(example);
    const auto x = reference::lane_of(group.positions, 2);
    const Evaluation fast = Engine(example.model(), example.trial).evaluate(group);
    const std::vector<double> values = parameter_values(example.trial);
    ASSERT_EQ(fast.parameters.size(), values.size());
    // A wrong derivative by any one parameter shows along a random direction.
    std::mt19937_64 generator(1);
    for (int direction = 0; direction < 3; ++direction) {
      constexpr double kStep = 1e-6;
      std::vector<double> up = values, down = values;
      double slope = 0, energy_slope = 0;
      for (std::size_t k = 0; k < values.size(); ++k) {
        const double weight = draw_normal(generator);
        up[k] += kStep * weight;
        down[k] -= kStep * weight;
        slope += weight * fast.parameters[k].slope[2];
        energy_slope += weight * fast.parameters[k].energy_slope[2];
      }
      const auto above = reference::evaluate(example.system, with_parameters(example.trial, up), x);
      const auto below =
          reference::evaluate(example.system, with_parameters(example.trial, down), x);
      EXPECT_NEAR(slope, (above.log_psi - below.log_psi) / (2 * kStep),
                  1e-6 * (1 + std::abs(slope)));
      EXPECT_NEAR(energy_slope, (above.kinetic - below.kinetic) / (2 * kStep),
                  1e-6 * (1 + std::abs(energy_slope)));
    }
  }
}

/// Ψ(y)/Ψ(x) by the kernel, for particle i moving to `to`, which is left in `group`.
Lanes ratio_of_jump(const Example& example, ChainGroup& group, int i,
                    const std::vector<Lanes>& to) {
  constexpr double kInstant = 1e-24;
  const int dim = example.system.dim;
  for (int d = 0; d < dim; ++d) {
    for (int l = 0; l < kGroupSize; ++l)
      group.momenta[i * dim + d][l] =
          (to[d][l] - group.positions[i * dim + d][l]) / std::sqrt(kInstant);
  }
  const TrialMove move = Engine(example.model(), example.trial).try_move(group, i, kInstant);
  std::ranges::copy(move.position, group.positions.begin() + i * dim);
  return move.psi_ratio;
}

TEST(ManyBody, ExchangingLikeFermionsChangesTheSignAlone) {
  for (const Example& example : assorted_examples()) {
    if (!example.trial.moves_nodes()) continue;
    SCOPED_TRACE(example.name());
    const int dim = example.system.dim, last = example.system.particles - 1;
    for (const auto& [i, j] :
         {std::pair{0, 1}, std::pair{last, last - (example.system.down() == 2 ? 1 : 2)}}) {
      ChainGroup group = settled_group(example);
      const auto place = [&](int k) {
        return std::vector(group.positions.begin() + k * dim,
                           group.positions.begin() + (k + 1) * dim);
      };
      const std::vector<Lanes> of_i = place(i), of_j = place(j);
      const Lanes aside = ratio_of_jump(example, group, i, std::vector<Lanes>(dim));
      const Lanes across = ratio_of_jump(example, group, j, of_i);
      const Lanes back = ratio_of_jump(example, group, i, of_j);
      for (int l = 0; l < kGroupSize; ++l) EXPECT_NEAR(aside[l] * across[l] * back[l], -1, 1e-7);
    }
  }
}

TEST(ManyBody, WithZeroCoefficientsItIsTheSimpleTrialFunction) {
  for (const Example& simple :
       {dot(30, 0.8, 0.8), dot(11, 0.9, 0.5, 3).with_spin(-5), dot(2, 1, 0.4)}) {
    const ChainGroup group = settled_group(simple.with_parts(true, false, false, 0));
    const Evaluation plain = Engine(simple.system, simple.trial).evaluate(group);
    for (const bool pairing : {false, true}) {
      const Evaluation whole =
          Engine(simple.system, simple.with_parts(true, true, pairing, 0).trial).evaluate(group);
      for (int l = 0; l < kGroupSize; ++l) {
        EXPECT_NEAR(whole.kinetic[l], plain.kinetic[l], 1e-7);
        EXPECT_NEAR(whole.log_psi[l] - whole.log_psi[0], plain.log_psi[l] - plain.log_psi[0], 1e-8);
      }
    }
  }
}

TEST(ManyBody, BackflowKeepsTheCuspOfLikeSpins) {
  const Example example = dot(6, 0.92, 0.56).with_parts(true, true, true, 0.1);
  const auto energy_at = [&](double distance) {
    ChainGroup group = settled_group(example);
    for (int l = 0; l < kGroupSize; ++l) {
      group.positions[2][l] = group.positions[0][l] + distance;
      group.positions[3][l] = group.positions[1][l];
    }
    const Evaluation e = Engine(example.model(), example.trial).evaluate(group);
    return e.kinetic[0] + e.interaction[0];
  };
  // A wrong cusp would leave a share of 1/distance.
  EXPECT_NEAR(energy_at(1e-4), energy_at(1e-3), 1);
}

TEST(WholeMoves, SampleTheSquareOfPsiAtAnyStepAndFriction) {
  const Example two = dot(2, 1, 0.4).with_parts(true, false, false, 0);
  const reference::Moments exact = reference::two_electrons(2, 1, 1, 0.4);
  for (const double friction : {0.3, kOverdamped}) {
    for (const double step : {0.1, 1.0}) {
      VmcPlan plan;
      plan.sampling = {Sampler::langevin, step, friction, {}};
      const VmcResult result = sample(two, 3e5, plan);
      EXPECT_TRUE(agrees(result.energy, {exact.energy}, 5e-4));
      EXPECT_TRUE(agrees(result.observables.pair_distance, {exact.pair_distance}, 0.01));
    }
  }
  const Example six = dot(6, 0.9243, 0.5571).with_parts(true, true, true, 0);
  EXPECT_TRUE(agrees(sample(six, 2e5).energy, {20.19049, 5e-5}, 1.5e-3));
}

TEST(WholeMoves, AgreeWithPlainMetropolisMovesOfOneParticle) {
  const Example example = dot(4, 0.9, 0.5).with_spin(2).with_parts(true, true, false, 0.02);
  VmcPlan metropolis;
  metropolis.sampling.sampler = Sampler::metropolis;
  const VmcResult whole = sample(example, 1e5), single = sample(example, 1e5, metropolis, 2);
  EXPECT_TRUE(agrees(whole.energy, single.energy, 0.01));
  EXPECT_TRUE(agrees(whole.observables.radius_square, single.observables.radius_square, 0.01));
}

TEST(WholeMoves, DiffusionFindsTheExactTriplet) {
  const Example example =
      dot(2, 0.95, 0.25, 2, 1.0 / 3).with_spin(2).with_parts(true, true, false, 0.003);
  const DmcResult result = diffuse(example, 256 * 8192, {0.12, 0.06, 0.03}, 256);
  EXPECT_TRUE(agrees(result.energy, {4.0 / 3}, 2e-4));
  EXPECT_GT(result.variational.energy.mean, 4.0 / 3 + 4 * result.variational.energy.error);
}

TEST(ExactProducts, MatchAPlainProductWithTheSameBitsInAnyOrder) {
  constexpr int kLength = 43, kRows = 300;
  std::mt19937_64 generator(1);
  std::vector<SampleBlocks> groups(3, SampleBlocks(2, SampleMatrix(kLength)));
  Eigen::MatrixXd all[2] = {{3 * kRows, kLength}, {3 * kRows, kLength}};
  for (int block = 0; block < 2; ++block) {
    for (int r = 0; r < 3 * kRows; ++r) {
      SampleMatrix& matrix = groups[r / kRows][block];
      matrix.resize(kRows);
      for (int c = 0; c < kLength; ++c)
        matrix.row(r % kRows)[c] = all[block](r, c) = draw_normal(generator) * std::pow(10, c - 20);
    }
  }
  const std::vector<Product> products{{0, 0, true}, {0, 1, false}};
  const SumOverRanks alone = [](std::span<std::int64_t> /*words*/) {};
  for (const std::string& set : instruction_sets()) {
    const auto results = exact_products(groups, kLength, products, product_kernel(set), alone);
    for (int b = 0; b < 2; ++b) {
      for (int r = 0; r < kLength; ++r) {
        for (int c = 0; c < kLength; ++c) {
          ASSERT_NEAR(results[b](r, c), all[0].col(r).dot(all[b].col(c)),
                      1e-13 * all[0].col(r).norm() * all[b].col(c).norm());
        }
      }
    }
    std::swap(groups[0], groups[2]);
    EXPECT_TRUE(exact_products(groups, kLength, products, product_kernel(set), alone) == results);
    std::swap(groups[0], groups[2]);
  }
  groups[1][1].row(7)[3] = HUGE_VAL;
  EXPECT_TRUE(exact_products(groups, kLength, products, product_kernel(""), alone)[1].hasNaN());
}

TEST(BestTrial, ComesCloseToExactEnergiesFromAbove) {
  const std::pair<Example, double> cases[] = {{dot(2, 1, 1), 3},
                                              {dot(2, 1, 1, 3, 0.5), 2},
                                              {dot(2, 1, 1, 2, 1.0 / 3).with_spin(2), 4.0 / 3}};
  for (const auto& [example, exact] : cases) {
    const Estimate energy = energy_of_best(example, 2e5);
    EXPECT_LT(energy.mean + 4 * energy.error, exact + 5e-5) << example.name();
    EXPECT_GT(energy.mean + 4 * energy.error, exact) << example.name();
  }
}

TEST(BestTrial, PassesFixedNodeDiffusionForSixElectrons) {
  const Estimate energy = energy_of_best(dot(6, 1, 1), 5e4);
  EXPECT_LT(energy.mean + 4 * energy.error, 20.15932);  // Høgberget 2013
  EXPECT_LT(energy.error, 7e-4);
}

TEST(BestTrial, ComesCloseToDiffusionForHardSpheres) {
  const Estimate energy = energy_of_best(hard_spheres(5, 0.433, 1), 4e5);
  EXPECT_TRUE(agrees(energy, {10.577, 5e-4}, 2e-3));  // Blume and Greene 2001
}

}  // namespace
}  // namespace driftwalk::testing
