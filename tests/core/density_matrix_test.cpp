#include <complex>
#include <numbers>

#include "estimators/natural_orbitals.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

Example turning_dot(int particles, int angular_momentum, int spin) {
  System system = free_particles(particles, 2).with_spin(spin).system;
  system.angular_momentum = angular_momentum;
  return with_default_trial(system);
}

DensityResult density_of(const Example& example, double samples) {
  Chains chains(example, 32, 1);
  VmcPlan plan;
  plan.observables.density_matrix = true;
  plan.length.sweeps = static_cast<std::uint64_t>(samples / 32);
  Vmc vmc(chains.ensemble, plan, nullptr);
  vmc.run();
  return density_result(example.model(), *vmc.asked().density_matrix(),
                        vmc.asked().density_batches());
}

TEST(Ratios, AreThoseOfTheWholeTrialFunction) {
  std::vector<Example> examples = assorted_examples();
  examples.push_back(turning_dot(3, 2, 1));
  for (const Example& example : examples) {
    const int dim = example.system.dim;
    Engine engine(example.model(), example.trial);
    const ChainGroup group = start_group(example.model(), example.trial, 1, 0);
    const ChainGroup other = start_group(example.model(), example.trial, 2, 0);
    const Evaluation before = engine.evaluate(group);
    const std::vector<PsiRatio> ratios = engine.ratios(group, other.positions);
    for (int i = 0; i < example.system.particles; ++i) {
      ChainGroup moved = group;
      std::copy_n(other.positions.begin(), dim, moved.positions.begin() + std::ptrdiff_t{i} * dim);
      const Evaluation after = engine.evaluate(moved);
      for (int l = 0; l < kGroupSize; ++l) {
        const double log = after.log_psi[l] - before.log_psi[l];  // NaN within a hard core
        const auto truth =
            log > -500 ? std::polar(std::exp(log), after.phase[l] - before.phase[l]) : 0.0;
        EXPECT_LE(std::abs(std::complex(ratios[i].real[l], ratios[i].imaginary[l]) - truth),
                  1e-4 * std::abs(truth) + 1e-12)
            << example.name() << ", particle " << i;
      }
    }
  }
}

TEST(CloudBasis, ItsDrawsEstimateItsOverlaps) {
  constexpr int kDraws = 60'000;
  for (const Example& example : {double_well(2, 4), diatomic(3, 1, 3), free_particles(5, 1)}) {
    Chains chains(example, 32, 1);
    const CloudBasis basis(
        example.model(), CloudShape::of(example.model(), 0, chains.ensemble.groups(), [](auto) {}));
    const std::vector<double> overlaps = basis.overlaps();
    const std::size_t size = basis.size();
    std::vector<double> values(size), sums(size), squares(size);
    std::mt19937_64 generator(1);
    const auto partner = [&](std::size_t a) { return a % 2 == 0 ? a : (7 * a + 3) % size; };
    for (int k = 0; k < kDraws; ++k) {
      const Place x = basis.draw(generator);
      basis.evaluate(x, values);
      const double probability = basis.probability(x);
      for (std::size_t a = 0; a < size; ++a) {
        const double product = values[a] * values[partner(a)] / probability;
        sums[a] += product / kDraws;
        squares[a] += product * product / kDraws;
      }
    }
    for (std::size_t a = 0; a < size; ++a) {
      const Estimate sampled{sums[a], std::sqrt((squares[a] - sums[a] * sums[a]) / kDraws)};
      EXPECT_TRUE(agrees(sampled, {overlaps[a * size + partner(a)], 1e-9}, 0.05))
          << example.name() << a;
    }
  }
}

TEST(DensityMatrix, FreeFermionsFillTheirOrbitals) {
  const auto expect = [](const Example& example, const std::vector<double>& counts) {
    const DensityResult density = density_of(example, 4e5);
    ASSERT_EQ(density.occupations.size(), counts.size()) << example.name();
    for (std::size_t k = 0; k < counts.size(); ++k)
      EXPECT_TRUE(agrees(density.occupations[k], {counts[k] / example.system.particles}, 4e-3))
          << example.name();
  };
  expect(free_particles(7, 1, 1, 20).with_spin(3), {2, 2, 1, 1, 1});
  expect(free_particles(4, 2).with_omegas(9, 1), {2, 2});
  expect(turning_dot(3, 1, 1), {2, 1});  // its real part alone would have 2, 1/2, 1/2
}

TEST(DensityMatrix, AGaussianHasAGaussianMomentumDistribution) {
  constexpr double kOmega = 3;
  for (const int dim : {1, 2, 3}) {
    const Distribution momenta =
        density_of(free_particles(4, dim, 1, kOmega).as_bosons(), 4e5).momenta;
    const double peak = 4 * std::pow(std::numbers::pi * kOmega, -dim / 2.0);
    for (std::size_t k = 0; k < momenta.values.size(); k += 5) {
      double mean = 0, volume = 0;
      for (int part = 0; part < 50; ++part) {
        const double p = std::lerp(momenta.edges[k], momenta.edges[k + 1], (part + 0.5) / 50);
        mean += std::pow(p, dim - 1) * std::exp(-p * p / kOmega);
        volume += std::pow(p, dim - 1);
      }
      EXPECT_TRUE(agrees(momenta.values[k], {peak * mean / volume}, 0.03 * peak))
          << dim << "D, bin " << k;
    }
  }
}

}  // namespace
}  // namespace driftwalk::testing
