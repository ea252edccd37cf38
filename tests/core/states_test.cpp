// States of a round dot by angular momentum and spin, with and without a field.

#include <complex>
#include <map>

#include "methods/derivative_check.hpp"
#include "orbitals/states/dot_state.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

/// How many determinants of like spins there are, by their quanta and angular momentum.
using Census = std::map<std::pair<int, int>, double>;

std::vector<Census> census_by_particles(int most_particles, int most_quanta) {
  std::vector<Census> census(most_particles + 2);
  census[0][{0, 0}] = 1;
  for (int shell = 0; shell <= most_quanta; ++shell) {
    for (int l = -shell; l <= shell; l += 2) {
      for (int n = most_particles - 1; n >= 0; --n) {
        for (const auto& [key, count] : census[n]) {
          if (key.first + shell <= most_quanta)
            census[n + 1][{key.first + shell, key.second + l}] += count;
        }
      }
    }
  }
  return census;
}

/// A multiplet of spin S exists where there are more states with S_z = S than with S + 1.
int fewest_quanta(const std::vector<Census>& census, const System& system) {
  const auto states = [&](int up, int down, int quanta) {
    double sum = 0;
    for (const auto& [key, count] : down < 0 ? Census() : census[up]) {
      const auto other =
          census[down].find({quanta - key.first, system.angular_momentum.value_or(0) - key.second});
      if (other != census[down].end()) sum += count * other->second;
    }
    return sum;
  };
  const int up = std::max(system.up(), system.down()), down = system.particles - up;
  int quanta = 0;
  while (states(up, down, quanta) <= states(up + 1, down - 1, quanta)) ++quanta;
  return quanta;
}

std::complex<double> log_psi(const Example& example, const ChainGroup& group, int lane) {
  const Evaluation local = Engine(example.model(), example.trial).evaluate(group);
  return {local.log_psi[lane], local.phase[lane]};
}

TEST(States, WithoutInteractionHaveTheirFockDarwinEnergyEverywhere) {
  const std::vector<Census> census = census_by_particles(12, 32);
  std::mt19937_64 generator(1);
  for (int n = 1; n <= 12; ++n) {
    for (const double field : {0.0, 0.7, -1.3}) {
      const int l = static_cast<int>(generator() % 9) - 3;
      const int spin = (n % 2 + 2 * static_cast<int>(generator() % std::min(n / 2 + 1, 3))) *
                       (field < 0 ? -1 : 1);
      Example example = state(n, l, spin, 0.6, field);
      example.system.interaction = "none";
      example.system.g_factor = -0.4;
      example.trial = default_trial(example.system);
      SCOPED_TRACE(example.name() + " L=" + std::to_string(l));
      const double exact =
          (n + fewest_quanta(census, example.system)) * std::hypot(0.6, field / 2) - field * l / 2 -
          0.4 * std::abs(field) * spin / 4;
      const Evaluation local = Engine(example.model(), example.trial)
                                   .evaluate(Chains(example, 8, 1).ensemble.groups()[0]);
      for (int lane = 0; lane < kGroupSize; ++lane) {
        EXPECT_NEAR(local.kinetic[lane] + local.external[lane], exact, 1e-7);
        EXPECT_NEAR(local.imaginary_energy[lane], 0, 1e-7);
      }
    }
  }
}

std::vector<Example> rich_states() {
  return {rich(state(2, 3, 2)),       rich(state(3, 1, 1, 0.3)), rich(state(4, 0, 0)),
          rich(state(4, -2, 0)),      rich(state(4, 0, 2)),      rich(state(5, 4, -3, 1, 0.5)),
          rich(state(4, 10, 4, 1, 3))};
}

TEST(States, TurningAllPositionsGivesThePhaseOfL) {
  constexpr double kAngle = 0.37;
  for (const Example& example : rich_states()) {
    ChainGroup group = Chains(example, 8, 1).ensemble.groups()[0];
    const std::complex before = log_psi(example, group, 3);
    for (int i = 0; i < example.system.particles; ++i) {
      double &x = group.positions[2 * i][3], &y = group.positions[2 * i + 1][3];
      const std::complex turned = std::complex(x, y) * std::polar(1.0, kAngle);
      x = turned.real();
      y = turned.imag();
    }
    const std::complex expected =
        std::polar(1.0, kAngle * example.system.angular_momentum.value_or(0));
    EXPECT_LT(std::abs(std::exp(log_psi(example, group, 3) - before) - expected), 1e-9)
        << example.name();
  }
}

/// S² = S_z² + N/2 - Σ P, with the sum over the exchanges of an up with a down particle.
TEST(States, ExchangingUnlikeSpinsGivesTheTotalSpin) {
  for (const Example& example : rich_states()) {
    const System& system = example.system;
    const ChainGroup group = Chains(example, 8, 1).ensemble.groups()[0];
    const double s = std::abs(system.spin) / 2.0;
    std::complex<double> square = s * s + system.particles / 2.0;
    for (int i = 0; i < system.up(); ++i) {
      for (int j = system.up(); j < system.particles; ++j) {
        ChainGroup exchanged = group;
        for (const int d : {0, 1})
          std::swap(exchanged.positions[2 * i + d], exchanged.positions[2 * j + d]);
        square -= std::exp(log_psi(example, exchanged, 3) - log_psi(example, group, 3));
      }
    }
    EXPECT_LT(std::abs(square - s * (s + 1)), 1e-8) << example.name();
  }
}

TEST(States, DerivativesMatchFiniteDifferences) {
  for (const Example& example : rich_states()) {
    const auto& [system, trial] = example;
    for (const Comparison& c :
         check_derivatives(modelled(system), trial, Chains(example, 8, 5).ensemble.groups(),
                           engine_functions(modelled(system), trial, "")))
      EXPECT_TRUE(c.passed()) << example.name() << " " << c.quantity;
  }
}

/// The lowest level of two electrons with the relative angular momentum m, from the radial equation
/// in finite volumes. Bisection finds where the matrix less the energy stops being positive.
double radial_equation(int m, double omega, double field) {
  constexpr int kCells = 20000;
  const double frequency = std::hypot(omega, field / 2), h = 14 / std::sqrt(frequency) / kCells;
  const auto lies_below = [&](double energy) {
    double pivot = 1;
    for (int k = 0; k < kCells && pivot > 0; ++k) {
      const double r = (k + 0.5) * h;
      const double potential = m * m / (r * r) + std::pow(frequency * r / 2, 2) + 1 / r;
      pivot = 2 * k + 1 + (k + 0.5) * h * h * (potential - energy) - 1.0 * k * k / pivot;
    }
    return pivot > 0;
  };
  double low = 0, high = 100;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    (lies_below(middle) ? low : high) = middle;
  }
  return low + frequency - field * m / 2;
}

Estimate optimised_energy(Example example, double samples) {
  example.trial = best_trial(example.system);
  Chains chains(example, 32, 1);
  Search search(chains.ensemble, {}, {.production_samples = samples});
  search.run();
  example.trial = search.optimizer().trial();
  return sample(example, samples, {}, 2).energy;
}

TEST(States, TwoElectronsMatchTheRadialEquation) {
  ASSERT_NEAR(radial_equation(0, 1, 0), 3, 1e-6);
  ASSERT_NEAR(radial_equation(3, 1, 0), 5.386267, 1e-6);
  for (int m = 0; m <= 3; ++m) {
    for (const double field : {0.0, 0.4, 2.0}) {
      const Estimate energy = optimised_energy(state(2, m, 2 * (m % 2), 0.3, field), 1e5);
      EXPECT_NEAR(energy.mean, radial_equation(m, 0.3, field), 1e-4) << m << " " << field;
      EXPECT_LT(energy.error, 2.5e-5);
    }
  }
}

TEST(States, TheTripletPassesTheSingletAtTheKnownField) {
  const double field = 0.2106, omega = std::sqrt(1.0 / 16 - field * field / 4);
  const double gap = optimised_energy(state(2, 1, 2, omega, field), 1e5).mean -
                     optimised_energy(state(2, 0, 0, omega, field), 1e5).mean;
  EXPECT_NEAR(field + 2 * gap, 0.2106, 1e-4);  // at a fixed Ω the gap closes as B/2
}

TEST(States, DiffusionHoldsThePhaseAndFindsTheExactEnergy) {
  Example example = state(2, 2, 0, 0.2, 0.3);
  example.trial.alpha = 0.8;
  example.trial.beta = 0.3;
  const DmcResult result = diffuse(example, 256 * 16384, {0.2, 0.1, 0.05}, 256);
  EXPECT_TRUE(agrees(result.energy, {radial_equation(2, 0.2, 0.3)}, 5e-4));
  EXPECT_GT(result.variational.energy.mean, result.energy.mean + 4 * result.energy.error);
}

}  // namespace
}  // namespace driftwalk::testing
