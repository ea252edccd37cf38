// The kernels against the plain reference, on every instruction set and at every width.

#include "methods/derivative_check.hpp"
#include "orbitals/filling.hpp"
#include "support/reference.hpp"
#include "support/systems.hpp"
#include "trial/orbital_labels.hpp"

namespace driftwalk::testing {
namespace {

std::vector<ChainGroup> fresh_groups(const Example& example, int count) {
  std::vector<ChainGroup> groups(count);
  for (int g = 0; g < count; ++g) groups[g] = start_group(example.model(), example.trial, 3, g);
  return groups;
}

Move usual_move(const Example& example) {
  return {
      Sampler::langevin,
      (moves_whole(example.model(), example.trial) ? 0.03 : 0.3) * example.model().shortest_time(),
      1};
}

std::vector<ChainGroup> sampled_groups(const Example& example, int count) {
  std::vector<ChainGroup> groups = fresh_groups(example, count);
  LastRow unused;
  Engine(example.model(), example.trial).sample(groups, usual_move(example), {30}, unused);
  return groups;
}

TEST(PublicHeaders, TakeASystemInBraces) {
  const ChainGroup group = start_group({}, {}, 1, 0);
  EXPECT_EQ(Engine({}, {}).evaluate(group).log_psi,
            Engine(*model_of({}), {}).evaluate(group).log_psi);
}

class Kernels : public ::testing::TestWithParam<std::string> {};

TEST_P(Kernels, MatchTheReference) {
  for (const Example& example : assorted_examples()) {
    SCOPED_TRACE(example.name());
    const ChainGroup group = sampled_groups(example, 1)[0];
    const Evaluation fast = Engine(example.model(), example.trial, GetParam()).evaluate(group);
    double offset = 0;
    for (int l = 0; l < kGroupSize; ++l) {
      const auto plain = reference::evaluate(example.system, example.trial,
                                             reference::lane_of(group.positions, l));
      if (l == 0) offset = fast.log_psi[0] - plain.log_psi;
      EXPECT_NEAR(fast.log_psi[l] - offset, plain.log_psi, 1e-10);
      EXPECT_NEAR(fast.kinetic[l], plain.kinetic, 1e-9);
      EXPECT_NEAR(fast.external[l], plain.external, 1e-11);
      EXPECT_NEAR(fast.interaction[l], plain.interaction, 1e-11);
      for (std::size_t k = 0; k < plain.gradient.size(); ++k) {
        EXPECT_NEAR(fast.gradient[k][l], plain.gradient[k], 1e-10);
      }
    }
  }
}

TEST_P(Kernels, UpdatedStateMatchesTheReferenceAfterManySweepsWithoutARebuild) {
  for (const Example& example : assorted_examples()) {
    SCOPED_TRACE(example.name());
    std::vector<ChainGroup> groups = fresh_groups(example, 1);
    LastRow last;
    Engine(example.model(), example.trial, GetParam())
        .sample(groups, usual_move(example), {1000}, last);
    for (int l = 0; l < kGroupSize; l += 3) {
      const auto plain = reference::evaluate(example.system, example.trial,
                                             reference::lane_of(groups[0].positions, l));
      EXPECT_NEAR(last.rows[0][column::energy][l], plain.energy(), 1e-8);
    }
  }
}

/// A call of sample() starts from the positions alone, so short calls carry nothing over.
void expect_the_same_walk_with_and_without_rebuilds(const Example& example,
                                                    const std::string& set) {
  constexpr int kSweeps = 4;
  SCOPED_TRACE(example.name());
  std::vector<ChainGroup> carried = sampled_groups(example, 1);
  std::vector<ChainGroup> rebuilt = carried;
  Engine engine(example.model(), example.trial, set);
  LastRow a, b;
  engine.sample(carried, usual_move(example), {kSweeps}, a);
  for (int sweep = 0; sweep < kSweeps; ++sweep) engine.sample(rebuilt, usual_move(example), {1}, b);
  for (std::size_t k = 0; k < carried[0].positions.size(); ++k) {
    for (int l = 0; l < kGroupSize; ++l) {
      ASSERT_NEAR(carried[0].positions[k][l], rebuilt[0].positions[k][l], 1e-7);
    }
  }
  EXPECT_GT(*std::ranges::max_element(a.rows[0][column::acceptance]), 0.2);
  if (example.trial.jastrow == "flexible" && example.system.particles > 50) return;  // minutes
  const auto plain = reference::evaluate(example.system, example.trial,
                                         reference::lane_of(carried[0].positions, 5));
  EXPECT_NEAR(a.rows[0][column::energy][5], plain.energy(), 1e-8);
}

TEST_P(Kernels, CarriedStateMovesLikeRebuiltStateAtEveryDeterminantSize) {
  for (const Example& example : assorted_examples()) {
    expect_the_same_walk_with_and_without_rebuilds(example, GetParam());
  }
  for (int particles = 3; particles <= 29; particles += 2) {
    expect_the_same_walk_with_and_without_rebuilds(dot(particles, 0.85, 0.7), GetParam());
  }
}

TEST_P(Kernels, AGroupDoesNotDependOnTheWidthItRunsAt) {
  for (const Example& example : assorted_examples()) {
    SCOPED_TRACE(example.name());
    std::vector<ChainGroup> together = fresh_groups(example, 7);  // widths 4, 2 and 1
    std::vector<ChainGroup> apart = together;
    Engine engine(example.model(), example.trial, GetParam());
    const Diffusion diffusion{3, 0.01 * example.model().shortest_time()};
    LastRow all;
    engine.sample(together, usual_move(example), {20, 20}, all);
    const auto diffused = engine.diffuse(together, diffusion);
    for (std::size_t g = 0; g < apart.size(); ++g) {
      LastRow one;
      engine.sample({&apart[g], 1}, usual_move(example), {20, 20}, one);
      EXPECT_EQ(one.rows[0], all.rows[g]);
      EXPECT_EQ(engine.diffuse({&apart[g], 1}, diffusion)[0].weighted, diffused[g].weighted);
      EXPECT_EQ(apart[g].positions, together[g].positions);
    }
  }
}

TEST_P(Kernels, MovesObeyDetailedBalance) {
  for (const Example& example : assorted_examples()) {
    SCOPED_TRACE(example.name());
    const auto& [system, trial] = example;
    const int i = system.particles / 2;
    const double dt = 0.7 * system.shortest_time();
    Engine engine(modelled(system), trial, GetParam());
    const ChainGroup here = sampled_groups(example, 1)[0];
    const TrialMove forth = engine.try_move(here, i, dt);
    ChainGroup there = here;
    for (int d = 0; d < system.dim; ++d) {
      there.positions[i * system.dim + d] = forth.position[d];
      for (int l = 0; l < kGroupSize; ++l)
        there.momenta[i * system.dim + d][l] = -forth.momentum[d][l];
    }
    const TrialMove back = engine.try_move(there, i, dt);
    for (int l = 0; l < kGroupSize; l += 2) {
      const auto x = reference::lane_of(here.positions, l),
                 y = reference::lane_of(there.positions, l);
      const auto at_x = reference::evaluate(system, trial, x),
                 at_y = reference::evaluate(system, trial, y);
      if (std::isinf(at_y.log_psi)) {
        EXPECT_EQ(forth.odds[l], 0);
        continue;
      }
      // The noise that makes each move. Its drift may be in single precision, but must be the same
      // on the way back.
      double log_forth = 0, log_back = 0;
      for (int d = 0; d < system.dim; ++d) {
        const int k = i * system.dim + d;
        log_forth -= std::pow(here.momenta[k][l], 2) / 2;
        log_back -= std::pow(there.momenta[k][l], 2) / 2;
        EXPECT_NEAR(back.position[d][l], x[k], 1e-10);
        EXPECT_NEAR(back.momentum[d][l], -here.momenta[k][l], 1e-10);
      }
      EXPECT_NEAR(log_forth, reference::log_green(system, trial, x, y, i, dt), 1e-4);
      EXPECT_NEAR(log_back, reference::log_green(system, trial, y, x, i, dt), 1e-4);
      // |Ψ(x)|² G(y|x) A(x→y) = |Ψ(y)|² G(x|y) A(y→x)
      EXPECT_NEAR(2 * at_x.log_psi + log_forth + std::log(std::min(forth.odds[l], 1.0)),
                  2 * at_y.log_psi + log_back + std::log(std::min(back.odds[l], 1.0)), 1e-8);
      EXPECT_EQ(forth.psi_ratio[l] > 0, at_x.sign == at_y.sign);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(EverySet, Kernels, ::testing::ValuesIn(instruction_sets()));

TEST(LargeSystems, PairsThatAreNotKeptMatchTheReference) {
  for (const Example& example : {hard_spheres(140, 0.2, 0.6), dot(131, 0.5, 0.7).as_bosons(),
                                 dot(81, 0.7, 0.8, 3), dot(41, 0.5, 0.7).as_bosons().flexible(0.01),
                                 dot(103, 0.5, 0.7).as_bosons().flexible(0.01)}) {
    expect_the_same_walk_with_and_without_rebuilds(example, "");
    const ChainGroup group = sampled_groups(example, 1)[0];
    const auto x = reference::lane_of(group.positions, 0);
    for (const int i : {3, example.system.particles - 1}) {
      const TrialMove move = Engine(example.model(), example.trial).try_move(group, i, 1e-4);
      auto y = x;
      for (int d = 0; d < example.system.dim; ++d)
        y[i * example.system.dim + d] = move.position[d][0];
      EXPECT_NEAR(move.psi_ratio[0], reference::psi_ratio(example.system, example.trial, x, y),
                  1e-8);
    }
  }
}

/// Unrolled shells; then lines of orbitals in lopsided traps, with the pairs of each path.
TEST(LargeSystems, PassTheDerivativeCheck) {
  for (const Example& example :
       {dot(42, 0.78, 0.85), dot(56, 0.76, 0.89),
        dot(35, 0.8, 0.7).with_spin(-11).with_omegas(3.7, 1),
        dot(47, 0.8, 0.6, 3).with_spin(5).with_omegas(0.4, 1.9), free_particles(25, 1, 0.9),
        dot(83, 0.7, 0.8, 3).with_spin(17), dot(82, 0.5, 0.7).as_bosons()}) {
    for (const Comparison& c :
         check_derivatives(example.model(), example.trial, sampled_groups(example, 1),
                           engine_functions(example.model(), example.trial, ""))) {
      EXPECT_TRUE(c.passed()) << example.name() << " " << c.quantity;
    }
  }
}

TEST(Starts, AreValidEvenForDenseSpheresAndLongDeterminants) {
  for (const Example& example : {hard_spheres(300, 3, 1), hard_spheres(2, 30, 1), dot(90, 0.7, 1),
                                 free_particles(150, 1).with_spin(150), atom(10, 1, 0.1)}) {
    SCOPED_TRACE(example.name());
    validate(example.system, example.trial);
    const ChainGroup group = fresh_groups(example, 1)[0];
    const Evaluation start = Engine(example.model(), example.trial).evaluate(group);
    for (int l = 0; l < kGroupSize; ++l) {
      EXPECT_TRUE(std::isfinite(start.log_psi[l] + start.kinetic[l] + start.interaction[l]));
      const auto x = reference::lane_of(group.positions, l);
      for (std::size_t i = 0; example.system.hard_core > 0 && i < x.size(); i += 3) {
        for (std::size_t j = 0; j < i; j += 3) {
          ASSERT_GT(std::hypot(x[i] - x[j], x[i + 1] - x[j + 1], x[i + 2] - x[j + 2]),
                    example.system.hard_core);
        }
      }
    }
  }
}

TEST(Filling, FollowsTheEnergyAndReportsOpenShells) {
  using Labels = std::vector<std::string>;
  EXPECT_EQ(orbital_labels(dot(8, 1, 1).model(), {}, 0),
            (Labels{"(0,0)", "(1,0)", "(0,1)", "(2,0)"}));
  EXPECT_EQ(orbital_labels(dot(8, 1, 1).with_omegas(2.5, 1).model(), {}, 0),
            (Labels{"(0,0)", "(1,0)", "(2,0)", "(0,1)"}));
  for (int n = 1; n <= 42; ++n) {
    const bool closed = n == 1 || n == 2 || n == 6 || n == 12 || n == 20 || n == 30 || n == 42;
    EXPECT_EQ(has_open_shell(dot(n, 1, 1).model(), {}), !closed) << n;
  }
}

std::vector<std::string> failed_checks(const Example& example, const CheckedFunctions& functions) {
  std::vector<std::string> failed;
  for (const Comparison& c :
       check_derivatives(example.model(), example.trial, sampled_groups(example, 2), functions)) {
    if (!c.passed()) failed.push_back(c.quantity);
  }
  return failed;
}

TEST(DerivativeCheck, PassesForEverySystem) {
  for (const Example& example : assorted_examples()) {
    EXPECT_EQ(failed_checks(example, engine_functions(example.model(), example.trial, "")),
              std::vector<std::string>{})
        << example.name();
  }
}

TEST(DerivativeCheck, HoldsTheDriftTightlyWithoutSinglePrecision) {
  const Example example = free_particles(20, 2, 0.9).as_bosons();
  const CheckedFunctions honest = engine_functions(example.model(), example.trial, "");
  CheckedFunctions faulty = honest;
  faulty.try_move = [&](const ChainGroup& group, int particle, double time_step) {
    TrialMove move = honest.try_move(group, particle, time_step);
    if (time_step > 1e-6) return move;  // The ratio of a real move is checked at its position.
    for (double& x : move.position[0]) x += 1e-4 * time_step;
    return move;
  };
  EXPECT_EQ(failed_checks(example, faulty), std::vector<std::string>{"drift"});
}

TEST(DerivativeCheck, CatchesPlantedFaults) {
  const Example example = dot(6, 0.92, 0.56);
  const CheckedFunctions honest = engine_functions(example.model(), example.trial, "");
  const auto first_failure = [&](const std::function<Lanes&(Evaluation&)>& victim) {
    CheckedFunctions faulty = honest;
    faulty.evaluate = [&](const TrialFunction& trial, const ChainGroup& group) {
      Evaluation result = honest.evaluate(trial, group);
      for (double& value : victim(result)) value *= 1.001;
      return result;
    };
    return failed_checks(example, faulty).at(0);
  };
  EXPECT_EQ(first_failure([](Evaluation& e) -> Lanes& { return e.gradient[11]; }), "force");
  EXPECT_EQ(first_failure([](Evaluation& e) -> Lanes& { return e.kinetic; }), "kinetic energy");
  EXPECT_EQ(first_failure([](Evaluation& e) -> Lanes& { return e.parameters[1].slope; }),
            "d ln Psi / d beta");
  EXPECT_EQ(first_failure([](Evaluation& e) -> Lanes& { return e.parameters[0].energy_slope; }),
            "d E_L / d alpha");
}

}  // namespace
}  // namespace driftwalk::testing
