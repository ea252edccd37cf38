// The geometry of periodic boxes, their Ewald sums, and their trial functions.

#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <cmath>
#include <numbers>
#include <random>

#include "driftwalk/engine.hpp"
#include "methods/derivative_check.hpp"
#include "model/box.hpp"
#include "periodic/twists.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

using std::numbers::pi;

/// Far from orthogonal, and far from reduced.
std::vector<double> random_cell(int dim, double side, std::mt19937_64& generator) {
  std::uniform_real_distribution skew(-1.6, 1.6), stretch(0.7, 1.5), tilt(-0.1, 0.1);
  std::vector<double> vectors;
  for (int k = 0; k < dim * dim; ++k) {
    const int row = k / dim, column = k % dim;
    vectors.push_back(side * (row == column ? stretch : row > column ? skew : tilt)(generator));
  }
  return vectors;
}

Place place_at(const ChainGroup& group, int dim, int particle, int lane) {
  Place x{};
  for (int d = 0; d < dim; ++d) x[d] = group.positions[particle * dim + d][lane];
  return x;
}

/// Calls `visit` with the multiples of the lattice vectors, up to `most` of each.
template <class Visit>
void for_multiples(int dim, int most, const Visit& visit) {
  for (int a = -most; a <= most; ++a) {
    for (int b = -most; b <= most; ++b) {
      for (int c = dim == 3 ? -most : 0; c <= (dim == 3 ? most : 0); ++c)
        visit(Place{1.0 * a, 1.0 * b, 1.0 * c});
    }
  }
}

/// Ewald's own sums, with nothing left out.
double plain_ewald(const Cell& cell, const std::vector<Place>& x) {
  const double kappa = 2.6 / std::pow(cell.volume, 1.0 / cell.dim);
  const auto n = static_cast<double>(x.size());
  double sum = -n * kappa / std::sqrt(pi) -
               n * n / cell.volume * (cell.dim == 3 ? pi / (2 * kappa) : std::sqrt(pi)) / kappa;
  for_multiples(cell.dim, 9, [&](const Place& multiples) {
    const Place k = cell.reduced.wave_vector(multiples), shift = cell.reduced.place(multiples);
    std::complex<double> density = 0;
    for (const Place& a : x) {
      density += std::polar(1.0, inner(k, a));
      for (const Place& b : x) {
        const Place d = displaced(displaced(a, -1, b), 1, shift);
        const double r = std::sqrt(inner(d, d));
        if (r > 0) sum += std::erfc(kappa * r) / (2 * r);
      }
    }
    const double q = std::sqrt(inner(k, k)), y = q / (2 * kappa);
    if (q == 0) return;
    sum += std::norm(density) / cell.volume * pi / q *
           (cell.dim == 3 ? 2 * std::exp(-y * y) / q : std::erfc(y));
  });
  return sum;
}

TEST(Cells, FindTheShortestImageHoweverSkewed) {
  std::mt19937_64 generator(1);
  std::normal_distribution<double> normal;
  for (int round = 0; round < 200; ++round) {
    const int dim = 2 + round % 2;
    std::vector<double> vectors = random_cell(dim, 1, generator);
    for (int d = 0; d < dim && round % 3 == 0; ++d) vectors[d] *= 5;
    const Cell cell(vectors, dim);
    for (int k = 0; k < 20; ++k) {
      const Place x = cell.reduced.place(
          {normal(generator), normal(generator), dim == 3 ? normal(generator) : 0});
      double least = HUGE_VAL;
      for_multiples(dim, 7, [&](const Place& multiples) {
        const Place d = displaced(x, 1, cell.reduced.place(multiples));
        least = std::min(least, std::sqrt(inner(d, d)));
      });
      ASSERT_NEAR(cell.distance(x), least, 1e-9);
      ASSERT_NEAR(cell.distance(cell.wrapped(x)), least, 1e-9);
    }
  }
}

TEST(EwaldSums, GiveTheMadelungEnergiesWhateverTheSplit) {
  const std::vector<std::pair<std::vector<double>, double>> rows{
      {{1, 0, 0, 0, 1, 0, 0, 0, 1}, -1.4186487397},
      {{1, 0, 0, 3, 1, 0, -2, 5, 1}, -1.4186487397},
      {{1, 0, 0, 1}, -1.9501324600},
      {{1, 0, 0.5, std::sqrt(0.75)}, -2.1067113181}};
  for (const auto& [vectors, energy] : rows) {
    for (const double sharpness : {0.6, 1.0, 1.7})
      EXPECT_NEAR(madelung_energy({vectors, vectors.size() == 4 ? 2 : 3}, sharpness), energy,
                  1e-10);
  }
}

TEST(EwaldSums, KeepTheirStatedAccuracyInAnyCell) {
  std::mt19937_64 generator(2);
  for (const double accuracy : {1e-3, 1e-6, 1e-10}) {
    for (const int dim : {2, 3}) {
      System system = box_with(dim, 5, random_cell(dim, 3, generator));
      system.parameters["ewald-accuracy"] = {accuracy};
      const ModelPtr model = model_of(system);
      const Box& box = box_of(*model);
      const TrialFunction trial = default_trial(system);
      const ChainGroup group = start_group(*model, trial, 1, 0);
      std::array<double, kGroupSize> truth{};
      for (int l = 0; l < kGroupSize; ++l) {
        std::vector<Place> x(system.particles);
        for (int i = 0; i < system.particles; ++i) x[i] = place_at(group, dim, i, l);
        truth[l] = plain_ewald(box.cell, x);
      }
      for (const std::string& set : instruction_sets()) {
        const Lanes energies = Engine(*model, trial, set).evaluate(group).interaction;
        for (int l = 0; l < kGroupSize; ++l)
          EXPECT_NEAR(energies[l], truth[l], 4 * accuracy * system.particles / box.spacing) << set;
      }
    }
  }
}

TEST(PlaneWaveDeterminants, AreThoseOfTheShortestWaves) {
  std::mt19937_64 generator(3);
  for (const auto& [dim, n] : {std::pair{2, 6}, {3, 6}, {3, 29}}) {
    System system = box_with(dim, n, random_cell(dim, 2, generator));
    system.spin = n;
    const Place twist{0.13, -0.31, dim == 3 ? 0.42 : 0};
    system.parameters["twist"].assign(twist.begin(), twist.begin() + dim);
    const Cell cell(system.parameter("cell"), dim);
    std::vector<Place> waves;
    for_multiples(dim, 12, [&](const Place& whole) {
      waves.push_back(cell.given.wave_vector(displaced(whole, 1, twist)));
    });
    std::ranges::sort(waves, {}, [](const Place& k) { return inner(k, k); });

    const TrialFunction trial = default_trial(system, "none");
    const ChainGroup group = start_group(system, trial, 1, 0);
    const Evaluation values = Engine(system, trial).evaluate(group);
    std::complex<double> first = 0;
    for (int l = 0; l < kGroupSize; ++l) {
      Eigen::MatrixXcd matrix(n, n);
      for (int k = 0; k < n * n; ++k)
        matrix(k / n, k % n) = std::polar(1.0, inner(waves[k % n], place_at(group, dim, k / n, l)));
      const std::complex ratio =
          std::polar(std::exp(values.log_psi[l]), values.phase[l]) / matrix.determinant();
      if (l == 0) first = ratio;
      EXPECT_NEAR(std::abs(ratio / first - 1.0), 0, 1e-10);
    }
  }
}

/// Pairs that cross the boundary, or the reach of the features, must leave no trace.
TEST(PeriodicTrialFunctions, HaveThePeriodOfTheCellAndTheRightDerivatives) {
  std::mt19937_64 generator(4);
  std::normal_distribution<double> normal;
  for (int round = 0; round < 12; ++round) {
    const int dim = 1 + round % 3;
    System system = box_with(dim, 5 + round % 2, random_cell(dim, 4, generator));
    system.parameters["mass"] = {round % 4 == 0 ? 0.3 : 1};
    if (round % 4 == 1) system.parameters["twist"].assign(dim, 0.2);
    if (round % 4 == 2) system.statistics = Statistics::bosons;
    if (dim == 1 || round > 8) {
      system.interaction = "formula";
      system.texts["pair-potential"] = "3*exp(-r^2)";
    }
    const ModelPtr model = model_of(system);
    TrialFunction trial = round < 6 ? default_trial(system) : best_trial(system);
    for (double& c : trial.coefficients) c = 0.02 * normal(generator);
    const ChainGroup group = start_group(*model, trial, 1, 0);
    ChainGroup moved = group;
    for (int d = 0; d < dim; ++d) {
      for (double& x : moved.positions[d]) x += box_of(*model).cell.given.vectors[dim - 1][d];
    }
    for (const std::string& set : instruction_sets()) {
      Engine engine(*model, trial, set);
      const Evaluation here = engine.evaluate(group), there = engine.evaluate(moved);
      for (int l = 0; l < kGroupSize; ++l) {
        EXPECT_NEAR(here.log_psi[l], there.log_psi[l], 1e-9) << round;
        EXPECT_NEAR(here.local_energy(l), there.local_energy(l), 1e-6) << round;
      }
    }
    for (const Comparison& comparison : check_derivatives(*model, trial, std::span(&group, 1),
                                                          engine_functions(*model, trial, "")))
      EXPECT_TRUE(comparison.passed()) << round << " " << comparison.quantity;
  }
}

/// The moves of one particle have their own sums, which evaluate() does not use with a twist.
TEST(PeriodicTrialFunctions, KeepTheirLocalEnergyThroughSweeps) {
  std::mt19937_64 generator(5);
  for (const int particles : {2, 3, 14, 27}) {
    for (const double twist : {0.0, 0.3}) {
      System system = box_with(2, particles, {7, 0, 0, 7});
      if (twist != 0)
        system.parameters = {{"cell", random_cell(2, 7, generator)}, {"twist", {twist, 0.1}}};
      if (particles == 14 && twist == 0) system.spin = 4;
      const TrialFunction trial = default_trial(system);
      ChainGroup group = start_group(system, trial, 1, 0);
      for (const std::string& set : instruction_sets()) {
        Engine engine(system, trial, set);
        LastRow last;
        engine.sample(std::span(&group, 1), {Sampler::langevin, 0.3}, {20}, last);
        const Evaluation fresh = engine.evaluate(group);
        for (int l = 0; l < kGroupSize; ++l)
          EXPECT_NEAR(last.rows[0][column::energy][l], fresh.local_energy(l), 1e-7)
              << particles << " " << set;
      }
    }
  }
}

/// On a ring, the twists fill the Fermi sea evenly, so the average is that of an infinite line.
TEST(TwistAverages, TakeOutTheShellsAndKeepTheRestInTheError) {
  System system = box_with(1, 4, {4});
  system.spin = 4;
  std::vector<int> numbers;
  std::vector<Estimate> exact, noisy;
  std::mt19937_64 generator(6);
  for (int number = 1; number <= 16; ++number) {
    const double twist = std::abs(numbered_twist(number, 1)[0]);
    double energy = 0;
    for (const int n : {0, -1, 1, -2}) energy += std::pow(pi / 2 * (n + twist), 2) / 2;
    numbers.push_back(number);
    exact.push_back({energy, 0});
    noisy.push_back({energy + 0.01 * std::normal_distribution<double>()(generator), 0});
  }
  const TwistAverage average(system, numbers);
  EXPECT_NEAR(average.of(exact).mean, 4 * pi * pi / 6, 4 * average.of(exact).error);
  EXPECT_LT(average.of(exact).error, 2e-4);
  EXPECT_NEAR(average.of(noisy).mean, 4 * pi * pi / 6, 4 * average.of(noisy).error);
  EXPECT_NEAR(average.of(noisy).error, 0.0025, 0.0018);
}

}  // namespace
}  // namespace driftwalk::testing
