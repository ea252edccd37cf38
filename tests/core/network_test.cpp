// The network, and its search.

#include <Eigen/Dense>
#include <complex>

#include "methods/derivative_check.hpp"
#include "methods/roughness.hpp"
#include "optimization/spring.hpp"
#include "support/systems.hpp"
#include "trial/network_layout.hpp"
#include "trial/warm_start.hpp"

namespace driftwalk::testing {
namespace {

Example with_network(Example example) {
  example.trial.network = true;
  example.trial.weights = random_weights(example.model());
  return example;
}

/// Each dimension, and sizes that do and do not fill the blocks of the products.
std::vector<Example> network_examples() {
  std::vector<Example> examples{
      dot(6, 0.92, 0.56).with_parts(true, true, true),
      dot(3, 1, 0.3, 2, 0.3).with_spin(3).with_parts(true, true, false),
      dot(5, 0.9, 0.4, 3).with_omegas(1, 0.7).with_parts(true, true, true),
      hard_spheres(4, 0.433, 0.8).with_parts(true, false, false),
      free_particles(3, 1).as_bosons().with_parts(true, false, false),
      double_well(3, 2.5).adapted(true, true, true),
      diatomic(3, 1, 3).adapted(true, true, true)};
  std::ranges::transform(examples, examples.begin(), with_network);
  return examples;
}

ChainGroup group_for(const Example& example) { return Chains(example, 8, 5).ensemble.groups()[0]; }

/// Values, and the derivatives by the positions and along a random direction in all weights.
void expect_as_the_reference(const Example& example, const ChainGroup& group, int lane) {
  constexpr double kStep = 1e-4;
  const auto& [system, trial] = example;
  const auto x = reference::lane_of(group.positions, lane);
  const reference::Local plain = reference::evaluate(system, trial, x);
  const double ratio =
      reference::psi_ratio(system, trial, reference::lane_of(group.positions, 0), x);
  TrialFunction up = trial, down = trial;
  std::mt19937_64 generator(lane);
  for (std::size_t k = 0; k < trial.weights.size(); ++k) {
    const auto change = static_cast<float>(0.1 * kStep * draw_normal(generator));
    up.weights[k] += change;
    down.weights[k] -= change;
  }
  const double gain =
      reference::evaluate(system, up, x).log_psi - reference::evaluate(system, down, x).log_psi;

  for (const std::string& set : instruction_sets()) {
    SCOPED_TRACE(example.name() + " " + set);
    const Evaluation fast = Engine(example.model(), trial, set).evaluate(group);
    double steepness = 1;
    for (const double slope : plain.gradient) steepness += slope * slope;
    EXPECT_NEAR(fast.log_psi[lane] - fast.log_psi[0], std::log(std::abs(ratio)), 2e-5);
    EXPECT_NEAR(fast.kinetic[lane], plain.kinetic, 2e-5 * steepness);
    for (std::size_t k = 0; k < x.size(); ++k)
      EXPECT_NEAR(fast.gradient[k][lane], plain.gradient[k], 1e-5 * steepness);
    double predicted = 0, square = 0;
    for (std::size_t k = 0; k < trial.weights.size(); ++k) {
      const double term = static_cast<double>(up.weights[k] - down.weights[k]) *
                          fast.weight_slopes[lane * trial.weights.size() + k];
      predicted += term;
      square += term * term;
    }
    EXPECT_NEAR(predicted, gain, 1e-4 * std::sqrt(square));
  }
}

TEST(Network, MatchesThePlainReference) {
  for (const Example& example : network_examples())
    expect_as_the_reference(example, group_for(example), 5);
}

/// Between draws, the network keeps what it knows of the chains that have not moved.
TEST(Network, DrawsWhatAFreshEvaluationGives) {
  struct Draws : LastRow {
    bool wants_positions() const override { return true; }
    void on_positions(std::size_t /*group*/, std::span<const Lanes> x) override {
      positions.emplace_back(x.begin(), x.end());
    }
    void on_weight_slopes(std::size_t /*group*/, std::span<const float> real,
                          std::span<const float> /*imaginary*/) override {
      slopes.emplace_back(real.begin(), real.end());
    }
    void on_derivatives(std::size_t /*group*/, const Lanes& energy,
                        std::span<const ParameterSample> own) override {
      energies.push_back(energy);
      parameters.emplace_back(own.begin(), own.end());
    }
    std::vector<std::vector<Lanes>> positions;
    std::vector<std::vector<float>> slopes;
    std::vector<std::vector<ParameterSample>> parameters;
    std::vector<Lanes> energies;
  };
  constexpr int kDraws = 6;
  std::vector<Example> examples = network_examples();
  for (const Example& more : {state(3, 1, 1), state(4, 0, 2), dot(8, 0.9, 0.5).with_spin(-4)})
    examples.push_back(with_network(rich(more)));
  int stayed = 0, moved = 0;
  for (const Example& example : examples) {
    SCOPED_TRACE(example.name());
    ChainGroup group = group_for(example);
    Draws drawn;
    Engine(example.model(), example.trial)
        .draw({&group, 1}, {Sampler::langevin, 0.2 * example.model().shortest_time(), 1}, 1, drawn,
              kDraws);
    ASSERT_EQ(drawn.energies.size(), kDraws);
    for (int k = 1; k < kDraws; ++k) {
      group.positions = drawn.positions[k];
      const Evaluation fresh = Engine(example.model(), example.trial).evaluate(group);
      EXPECT_EQ(drawn.slopes[k], fresh.weight_slopes);
      for (int l = 0; l < kGroupSize; ++l) {
        EXPECT_NEAR(drawn.energies[k][l], fresh.local_energy(l), 1e-9);
        for (std::size_t p = 0; p < fresh.parameters.size(); ++p)
          EXPECT_NEAR(drawn.parameters[k].at(p).slope[l], fresh.parameters[p].slope[l], 1e-9);
        ++(drawn.positions[k][0][l] == drawn.positions[k - 1][0][l] ? stayed : moved);
      }
    }
  }
  EXPECT_GT(std::min(stayed, moved), 30);
}

TEST(Network, WithoutWeightsChangesNothing) {
  for (Example example : network_examples()) {
    example.trial.weights.clear();
    const ChainGroup group = group_for(example);
    const Evaluation ours = Engine(example.model(), example.trial).evaluate(group);
    const Evaluation plain =
        Engine(example.model(), without_network(example.trial)).evaluate(group);
    EXPECT_EQ(ours.log_psi, plain.log_psi);
    EXPECT_EQ(ours.kinetic, plain.kinetic);
  }
}

std::complex<double> ratio_between(Engine& engine, const ChainGroup& from, const ChainGroup& to) {
  const Evaluation a = engine.evaluate(from), b = engine.evaluate(to);
  return std::exp(std::complex(b.log_psi[3] - a.log_psi[3], b.phase[3] - a.phase[3]));
}

void expect_the_symmetries(const Example& example) {
  constexpr double kAngle = 0.37;
  SCOPED_TRACE(example.name());
  Engine engine(example.model(), example.trial);
  const ChainGroup group = group_for(example);
  ChainGroup turned = group, exchanged = group;
  for (int i = 0; i < example.system.particles; ++i) {
    double &x = turned.positions[2 * i][3], &y = turned.positions[2 * i + 1][3];
    const std::complex place = std::complex(x, y) * std::polar(1.0, kAngle);
    x = place.real();
    y = place.imag();
  }
  const std::complex phase = std::polar(1.0, kAngle * example.system.angular_momentum.value_or(0));
  EXPECT_LT(std::abs(ratio_between(engine, group, turned) - phase), 1e-5);
  for (const int d : {0, 1}) std::swap(exchanged.positions[d], exchanged.positions[2 + d]);
  EXPECT_LT(std::abs(ratio_between(engine, group, exchanged) + 1.0), 1e-5);
}

TEST(Network, KeepsTheAntisymmetryAndTheAngularMomentum) {
  for (const Example& example :
       {rich(dot(6, 1, 1)), rich(state(3, 1, 1, 0.3)), rich(state(4, 10, 4, 1, 3))})
    expect_the_symmetries(with_network(example));
}

TEST(Network, KeepsTheCuspsOfBothKindsOfPair) {
  const Example example = network_examples()[0];
  Engine engine(example.model(), example.trial);
  for (const std::size_t partner : {1, 4}) {
    const auto energy_at = [&](double distance) {
      ChainGroup group = group_for(example);
      group.positions[2 * partner][0] = group.positions[0][0] + distance;
      group.positions[2 * partner + 1][0] = group.positions[1][0];
      const Evaluation e = engine.evaluate(group);
      return e.kinetic[0] + e.interaction[0];
    };
    // The factor of 1/distance in a fit of c/r + a + b r. Without the cusp it would be 1.
    EXPECT_NEAR(3e-3 * (energy_at(1e-3) - 2 * energy_at(2e-3) + energy_at(3e-3)), 0, 0.01);
  }
}

TEST(Network, OfAComplexStateMatchesFiniteDifferences) {
  const Example example = with_network(rich(state(3, 2, 1, 0.5, 0.4)));
  const auto comparisons =
      check_derivatives(example.model(), example.trial, Chains(example, 8, 5).ensemble.groups(),
                        engine_functions(example.model(), example.trial, ""));
  EXPECT_EQ(std::ranges::count(comparisons, "d phase / d message1", &Comparison::quantity), 1);
  for (const Comparison& c : comparisons) EXPECT_TRUE(c.passed()) << c.quantity << c.deviation;
}

TEST(Network, HasACheckThatFindsAWrongSlope) {
  const Example example = network_examples()[1];
  CheckedFunctions functions = engine_functions(example.model(), example.trial, "");
  functions.evaluate = [sound = functions.evaluate](const auto& trial, const auto& group) {
    Evaluation result = sound(trial, group);
    for (std::size_t k = 0; k < result.weight_slopes.size(); k += trial.weights.size()) {
      for (int c = 0; c < kChannels; ++c)
        result.weight_slopes[k + network_rows::message(1) * kChannels + c] *= 2;
    }
    return result;
  };
  for (const Comparison& c : check_derivatives(example.model(), example.trial,
                                               Chains(example, 8, 5).ensemble.groups(), functions))
    EXPECT_EQ(c.passed(), c.quantity != "d ln Psi / d message2") << c.quantity;
}

TEST(Network, GoesWholeToAnotherNumberOfParticles) {
  const Example six = with_network(rich(dot(6, 1, 1))), twelve = rich(dot(12, 1, 1, 2, 0.3));
  TrialFunction fresh = twelve.trial;
  fresh.network = true;
  EXPECT_EQ(warm_start(six.model(), six.trial, twelve.model(), fresh).weights, six.trial.weights);
}

/// The same step, solved in the space of the parameters.
TEST(Spring, IsDampedStochasticReconfiguration) {
  constexpr int kSamples = 13, kParameters = 37;
  std::mt19937_64 generator(1);
  const auto noise = [&] { return draw_normal(generator); };
  const Eigen::MatrixXd slopes = Eigen::MatrixXd::NullaryExpr(kSamples, kParameters, noise);
  const Eigen::VectorXd energies = Eigen::VectorXd::NullaryExpr(kSamples, noise);
  const Eigen::VectorXd before = Eigen::VectorXd::NullaryExpr(kParameters, noise);
  const Eigen::MatrixXd o = (slopes.rowwise() - slopes.colwise().mean()) / 2;
  Eigen::MatrixXd s = o.transpose() * o / kSamples;
  s.diagonal().array() += kSpringDamping;
  const Eigen::VectorXd expected = s.llt().solve(kSpringDamping * kSpringMomentum * before -
                                                 o.transpose() * energies / kSamples);

  for (const std::string& set : instruction_sets()) {
    Batch batch(kSamples, false, kParameters);
    for (int r = 0; r < kSamples; ++r) {
      batch.energies[r] = energies[r];
      Eigen::Map<Eigen::RowVectorXf>(batch.slopes.row(r), kParameters) =
          slopes.row(r).cast<float>();
    }
    Eigen::VectorXf rounded = before.cast<float>();
    std::vector<float> direction(rounded.begin(), rounded.end());
    ASSERT_TRUE(update_direction(batch, TamedEnergies(batch, 2, false),
                                 std::vector<float>(kParameters, 0.5),
                                 {gram_kernel(set), 0, 1, [](std::span<double>) {}}, direction));
    for (int k = 0; k < kParameters; ++k) EXPECT_NEAR(direction[k], expected[k], 1e-4) << set;
  }
}

TEST(NetworkSearch, SmoothsTheLocalEnergyAndEndsAtWeightsThatMatchTheReference) {
  Example example = dot(3, 1, 1, 2, 0.5).with_spin(3);
  example.trial = best_trial(example.model());
  example.trial.network = true;
  Chains chains(example, kNetworkBatch, 1);
  Search search(chains.ensemble, {}, {.production_samples = 2e4});
  search.run();
  EXPECT_TRUE(search.converged());
  const Example plain{example.system, search.optimizer().trial()};
  example.trial = chains.ensemble.trial();
  for (int lane = 1; lane < 4; ++lane)
    expect_as_the_reference(example, chains.ensemble.groups()[0], lane);
  expect_the_symmetries(example);
  // So near to the exact state, a variance is that of the one sample that is nearest to a node.
  EXPECT_LT(roughness(chains.ensemble, example.trial),
            0.7 * roughness(chains.ensemble, plain.trial));
  const Estimate ours = sample(example, 5e4).energy, theirs = sample(plain, 5e4).energy;
  EXPECT_LT(ours.mean, theirs.mean + 4 * std::hypot(ours.error, theirs.error));
  EXPECT_LT(ours.error, 1e-4);
}

TEST(NetworkOptimizer, RetreatsFromARuinedBatch) {
  const Example example = network_examples()[1];
  NetworkOptimizer optimizer(example.model(), example.trial, {.production_samples = 1e5});
  optimizer.begin(example.trial);
  std::mt19937_64 generator(1);
  const auto record = [&](double spread) {
    Batch batch(16, false, optimizer.parameters());
    for (int r = 0; r < 16; ++r) {
      batch.energies[r] = spread * draw_normal(generator);
      for (int k = 0; k < 40; ++k)
        batch.slopes.row(r)[k] = static_cast<float>(draw_normal(generator));
    }
    optimizer.record(batch, {gram_kernel(""), 0, 1, [](std::span<double>) {}});
  };
  for (const double ruin : {1e3, double{NAN}}) {
    for (int step = 0; step < 5; ++step) record(1);
    const TrialFunction settled = optimizer.result();
    ASSERT_NE(optimizer.trial().weights, settled.weights);
    record(ruin);
    EXPECT_EQ(optimizer.trial().weights, settled.weights);
  }
}

}  // namespace
}  // namespace driftwalk::testing
