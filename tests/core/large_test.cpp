// Determinants from the size on at which each chain has an inverse of its own.

#include <Eigen/Dense>
#include <complex>

#include "orbitals/filling.hpp"
#include "support/reference.hpp"
#include "support/systems.hpp"

namespace driftwalk::testing {
namespace {

/// Polarised, so that one determinant has this size.
Example gas(int size, int dim, double twist) {
  std::vector<double> cell(static_cast<std::size_t>(dim) * dim);
  for (int k = 0; k < dim * dim; k += dim + 1) cell[k] = 2 * std::pow(size, 1.0 / dim);
  System system = box_with(dim, size, cell);
  system.spin = size;
  if (twist != 0) system.parameters["twist"].assign(dim, twist);
  return with_default_trial(system);
}

/// The sizes lie around the change of path, and end at and just after whole quads, panels and
/// blocks.
TEST(LargeDeterminants, AgreeWithAFreshInverseAfterSweeps) {
  for (const Example& example :
       {dot(99, 0.7, 0.9), dot(109, 0.7, 0.9), dot(193, 0.7, 1, 3),
        dot(145, 0.7, 1, 3).with_spin(145), dot(240, 0.6, 1.3).with_spin(-46),
        double_well(65, 2).with_spin(65), gas(69, 2, 0), gas(25, 2, 0.2), gas(26, 3, 0.1),
        gas(121, 3, 0.15)}) {
    SCOPED_TRACE(example.name());
    for (const std::string& set : instruction_sets()) {
      ChainGroup group = start_group(example.model(), example.trial, 1, 0);
      Engine engine(example.model(), example.trial, set);
      const Move move{Sampler::langevin, 0.02 * example.model().shortest_time(), 1};
      LastRow last;
      engine.sample({&group, 1}, move, {4}, last);
      engine.sample({&group, 1}, move, {8}, last);
      const Evaluation fresh = engine.evaluate(group);
      for (int l = 0; l < kGroupSize; ++l) {
        EXPECT_NEAR(last.rows[0][column::energy][l], fresh.local_energy(l),
                    1e-8 * std::abs(fresh.kinetic[l]))
            << set;
        EXPECT_GT(last.rows[0][column::acceptance][l], 0.3);
      }
    }
  }
}

/// The order of like particles changes nothing but the rounding. In the orbitals' own scale, that
/// would reach the size of the local energy's fluctuations.
TEST(LargeDeterminants, KeepTheirDigitsInACloudThatHasSwollen) {
  const Example example = dot(210, 1, 0.4).with_spin(210);
  ChainGroup group = start_group(example.model(), example.trial, 1, 0);
  for (Lanes& x : group.positions) {
    for (double& coordinate : x) coordinate *= 2;
  }
  Engine engine(example.model(), example.trial);
  LastRow last;
  engine.sample({&group, 1}, {Sampler::langevin, 0.1, 1}, {32}, last);
  const Evaluation fresh = engine.evaluate(group);
  std::rotate(group.positions.begin(), group.positions.begin() + 100, group.positions.end());
  const Evaluation turned = engine.evaluate(group);
  for (int l = 0; l < kGroupSize; ++l) {
    EXPECT_NEAR(last.rows[0][column::energy][l], fresh.local_energy(l), 1e-4);
    EXPECT_NEAR(turned.local_energy(l), fresh.local_energy(l), 1e-4);
    EXPECT_NEAR(turned.log_psi[l], fresh.log_psi[l], 1e-6);
  }
}

/// Of normalised Hermite polynomials, and of their derivatives by x.
std::array<Eigen::MatrixXd, 2> hermite_matrices(const System& system, const ChainGroup& group,
                                                int lane) {
  const int n = system.particles;
  const auto normalised = [](int order, double x) {
    return order < 0
               ? 0
               : std::hermite(order, x) / std::sqrt(std::ldexp(std::tgamma(order + 1), order));
  };
  const auto orbitals = trap_orbitals(system, n);
  std::array<Eigen::MatrixXd, 2> matrices{Eigen::MatrixXd(n, n), Eigen::MatrixXd(n, n)};
  for (int i = 0; i < n; ++i) {
    for (int m = 0; m < n; ++m) {
      double rest = 1;
      for (int d = 1; d < system.dim; ++d)
        rest *= normalised(orbitals[m][d], group.positions[i * system.dim + d][lane]);
      const int order = orbitals[m][0];
      const double x = group.positions[static_cast<std::size_t>(i) * system.dim][lane];
      matrices[0](i, m) = rest * normalised(order, x);
      matrices[1](i, m) = rest * normalised(order - 1, x) * std::sqrt(2 * order);
    }
  }
  return matrices;
}

TEST(LargeDeterminants, HaveTheValueSignAndGradientOfAnLuFactorisation) {
  for (const auto& [size, dim] : {std::pair{23, 3}, {50, 2}, {64, 2}, {81, 3}, {123, 3}}) {
    const Example example = free_particles(size, dim).with_spin(size);
    const ChainGroup group = start_group(example.model(), example.trial, 2, 0);
    for (const std::string& set : instruction_sets()) {
      const Evaluation fast = Engine(example.model(), example.trial, set).evaluate(group);
      double first = 0;
      for (int l = 0; l < kGroupSize; l += 2) {
        const auto [values, slopes] = hermite_matrices(example.system, group, l);
        const Eigen::PartialPivLU<Eigen::MatrixXd> lu(values);
        double envelope = 0;
        for (const Lanes& x : group.positions) envelope -= x[l] * x[l] / 2;
        const double ratio =
            std::cos(fast.phase[l]) * std::exp(fast.log_psi[l] - envelope) / lu.determinant();
        if (l == 0) first = ratio;
        EXPECT_NEAR(ratio / first, 1, 1e-7) << size << " " << set;
        const Eigen::VectorXd along_x = (slopes * lu.inverse()).diagonal();
        for (std::size_t k = 0; k < group.positions.size(); k += dim) {
          const double expected = along_x[static_cast<int>(k) / dim] - group.positions[k][l];
          EXPECT_NEAR(fast.gradient[k][l], expected, 1e-6 * (1 + std::abs(expected)));
        }
      }
    }
  }
}

/// Their local energy has a closed form, so only its parts show whether the samples are right.
TEST(LargeDeterminants, GiveFreeFermionsHalfOfTheirEnergyAsPotential) {
  const Example example = free_particles(84, 3).with_spin(84);
  const VmcResult result = sample(example, 8000);
  const double exact = reference::free_energy(example.system);
  EXPECT_NEAR(result.energy.mean, exact, 1e-9);
  EXPECT_NEAR(result.observables.external.mean, exact / 2, 4 * result.observables.external.error);
  EXPECT_LT(result.observables.external.error, 0.4);
}

}  // namespace
}  // namespace driftwalk::testing
