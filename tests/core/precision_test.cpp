// Moves in single precision must end as they would in double.

#include <random>

#include "support/reference.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

/// The word of a stream's state that yields the uniform number u.
std::uint64_t word_for(double u) {
  using Mt = std::mt19937_64;
  std::uint64_t word = static_cast<std::uint64_t>(u * 0x1p52) << 12;
  const auto undo = [&](const auto& mix) {
    const std::uint64_t mixed = word;
    for (int round = 0; round < 4; ++round) word = mixed ^ mix(word);
  };
  undo([](std::uint64_t y) { return y >> Mt::tempering_l; });
  undo([](std::uint64_t y) { return (y << Mt::tempering_t) & Mt::tempering_c; });
  undo([](std::uint64_t y) { return (y << Mt::tempering_s) & Mt::tempering_b; });
  undo([](std::uint64_t y) { return (y >> Mt::tempering_u) & Mt::tempering_d; });
  return word;
}

/// Offers the first particle of one chain a Metropolis move, with a threshold a hair above or below
/// the odds of the reference. Returns false if the odds do not lend themselves to that.
bool expect_exact_decision(const Example& example, Engine& engine, const ChainGroup& start,
                           double step, std::mt19937_64& generator) {
  const auto& [system, trial] = example;
  const int lane = static_cast<int>(generator() % kGroupSize);
  const int threshold_row = (system.particles * system.dim + 1) / 2 * 2;
  ChainGroup group = start;
  group.stream.position = 0;
  const auto x = reference::lane_of(group.positions, lane);
  auto y = x;
  for (int d = 0; d < system.dim; ++d) {
    const double u = draw_uniform(generator);
    group.stream.words[d * kGroupSize + lane] = word_for(u);
    y[d] += (u - 0.5) * step;
  }
  const double odds = std::pow(reference::psi_ratio(system, trial, x, y), 2);
  if (!(odds > 1e-3 && odds < 0.99)) return false;
  for (const double hair : {-1e-8, 1e-8}) {
    ChainGroup moved = group;
    moved.stream.words[threshold_row * kGroupSize + lane] = word_for(odds * (1 + hair));
    Recorder unrecorded;
    engine.sample({&moved, 1}, {Sampler::metropolis, step}, {1}, unrecorded);
    EXPECT_EQ(moved.positions[0][lane] != x[0], hair < 0) << "at odds " << odds;
  }
  return true;
}

class Precision : public ::testing::TestWithParam<std::string> {};

TEST_P(Precision, AThresholdNextToTheOddsIsJudgedExactly) {
  // A float places a particle of the weak traps to about 1e-3, and their Padé terms are steep.
  const Example weak = dot(5, 0.01, 0, 2, 1e-6).as_bosons();
  const std::vector<std::pair<Example, double>> cases{{dot(2, 1, 0.4), 2},
                                                      {dot(12, 0.88, 0.66), 2},
                                                      {dot(7, 0.9, 0.4, 3).flexible(2), 1},
                                                      {dot(5, 0.9, 0.4).flexible(3000), 3e-3},
                                                      {atom(4, 0.98, 0.11).flexible(0.1), 0.5},
                                                      {hard_spheres(7, 0.433, 0.8), 2},
                                                      {dot(3, 1, 1e6, 2, 1e6), 2e-3},
                                                      {dot(3, 1e-4, 1e6, 2, 1e-6), 1e5},
                                                      {weak, 0.5},
                                                      {weak.flexible(1), 0.5}};
  std::mt19937_64 generator(1);
  for (const auto& [example, step] : cases) {
    SCOPED_TRACE(example.name());
    Engine engine(example.model(), example.trial, GetParam());
    int judged = 0;
    for (int k = 0; k < 100; ++k) {
      const ChainGroup group = start_group(example.system, example.trial, 1, k);
      judged += expect_exact_decision(example, engine, group, step, generator) ? 1 : 0;
    }
    EXPECT_GT(judged, 10);
  }
}

/// |Ψ|² of charged bosons after a shift of the first, over that before.
double odds_of_bosons(const Example& example, const std::vector<double>& x, const Place& shift) {
  const int dim = example.system.dim;
  double gain = 0;
  for (const int moved : {0, 1}) {
    double exponent = 0;
    for (int j = 0; j < example.system.particles; ++j) {
      double r2 = 0;
      for (int d = 0; d < dim; ++d)
        r2 += std::pow(x[d] + moved * shift[d] - (j == 0 ? 0 : x[j * dim + d]), 2);
      exponent += j == 0 ? -example.trial.alpha * example.system.omega[0] * r2 / 2
                         : 1 / ((dim - 1) * (1 / std::sqrt(r2) + example.trial.beta));
    }
    gain += moved == 1 ? exponent : -exponent;
  }
  return std::exp(2 * gain);
}

/// A sweep of these takes more words than a stream holds, so the step is fitted to the threshold.
/// The last is too large for floats.
TEST_P(Precision, ManyParticlesAreJudgedExactlyToo) {
  for (const Example& fermions :
       {dot(32, 0.3, 0.02, 2, 1e-3), dot(33, 0.6, 0.4), dot(81, 0.5, 0.7, 3),
        dot(334, 0.3, 0.02, 2, 1e-3), dot(1000, 0.2, 1.5), dot(1025, 0.2, 1.5)}) {
    const Example example = fermions.as_bosons();
    const int dim = example.system.dim,
              threshold_row = (example.system.particles * dim + 1) / 2 * 2;
    Engine engine(example.model(), example.trial, GetParam());
    for (int lane = 0; lane < kGroupSize; ++lane) {
      ChainGroup start = start_group(example.model(), example.trial, 1, lane);
      start.stream = make_stream({2, Purpose::moves, start.index});
      std::mt19937_64 generator = make_generator({2, Purpose::moves, start.index});
      std::vector<double> u(static_cast<std::size_t>(threshold_row + 1) * kGroupSize);
      for (double& each : u) each = draw_uniform(generator);
      const auto x = reference::lane_of(start.positions, lane);
      for (const double hair : {-1e-8, 1e-8}) {
        double step = 0;
        for (int halvings = 0; halvings < 70; ++halvings) {
          const double longer = step + std::ldexp(1e5, -halvings);
          Place shift{};
          for (int d = 0; d < dim; ++d) shift[d] = (u[d * kGroupSize + lane] - 0.5) * longer;
          if (odds_of_bosons(example, x, shift) * (1 + hair) > u[threshold_row * kGroupSize + lane])
            step = longer;
        }
        ChainGroup moved = start;
        Recorder unrecorded;
        engine.sample({&moved, 1}, {Sampler::metropolis, step}, {1}, unrecorded);
        EXPECT_EQ(moved.positions[0][lane] != x[0], hair < 0) << example.name();
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(EverySet, Precision, ::testing::ValuesIn(instruction_sets()));

}  // namespace
}  // namespace driftwalk::testing
