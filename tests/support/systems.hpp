#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "methods/dmc.hpp"
#include "methods/search.hpp"
#include "methods/vmc.hpp"
#include "support/reference.hpp"
#include "trial/defaults.hpp"
#include "trial/validation.hpp"

namespace driftwalk::testing {

using reference::modelled;

struct Example {
  System system;
  TrialFunction trial;

  const Model& model() const { return modelled(system); }

  Example with_spin(int spin) const {
    Example changed = *this;
    changed.system.spin = spin;
    return changed;
  }
  Example with_omegas(double y, double z) const {
    Example changed = *this;
    changed.system.omega = {system.omega[0], y, z};
    return changed;
  }
  Example as_bosons() const {
    Example changed = *this;
    changed.system.statistics = Statistics::bosons;
    return changed;
  }
  Example by_first_recipe() const {
    Example changed = *this;
    changed.system.recipe = 1;
    return changed;
  }
  Example with_jastrow(const std::string& jastrow) const {
    return {system, default_trial(model(), jastrow)};
  }
  /// With seeded coefficients of about this size.
  Example flexible(double size) const {
    Example changed = *this;
    changed.trial.jastrow = "flexible";
    changed.trial.coefficients = default_trial(system, "flexible").coefficients;
    std::mt19937_64 generator(7);
    for (double& c : changed.trial.coefficients) c = size * draw_normal(generator);
    return changed;
  }
  /// With these further parts, and seeded coefficients.
  Example with_parts(bool many_body, bool backflow, bool pairing, double size = 0.03) const {
    Example changed = *this;
    changed.trial.many_body = many_body;
    changed.trial.backflow = backflow;
    changed.trial.pairing = pairing;
    changed.trial = with_zero_coefficients(model(), changed.trial);
    std::mt19937_64 generator(7);
    for (double& c : changed.trial.coefficients) c = size * draw_normal(generator);
    return changed;
  }
  /// Likewise, with flexible orbitals.
  Example adapted(bool many_body, bool backflow, bool pairing) const {
    Example changed = *this;
    changed.trial.orbitals = "flexible";
    return changed.with_parts(many_body, backflow, pairing, 0.01);
  }
  std::string name() const {
    return system.confinement + " N=" + std::to_string(system.particles) +
           " d=" + std::to_string(system.dim) + " spin=" + std::to_string(system.spin) + " " +
           trial.jastrow + (trial.many_body ? " many-body" : "") +
           (trial.backflow ? " backflow" : "") + (trial.pairing ? " pairing" : "");
  }
};

inline Example dot(int particles, double alpha, double beta, int dim = 2, double omega = 1) {
  Example example;
  example.system.particles = particles;
  example.system.spin = particles % 2;
  example.system.dim = dim;
  example.system.omega.fill(omega);
  example.trial.alpha = alpha;
  example.trial.beta = beta;
  return example;
}

inline Example free_particles(int particles, int dim, double alpha = 1, double omega = 1) {
  Example example = dot(particles, alpha, 0, dim, omega);
  example.system.interaction = example.trial.jastrow = "none";
  return example;
}

inline Example hard_spheres(int particles, double diameter, double alpha) {
  Example example = dot(particles, alpha, 0, 3).as_bosons();
  example.system.interaction = example.trial.jastrow = "hard-sphere";
  example.system.hard_core = diameter;
  return example;
}

inline Example atom(int electrons, double alpha, double beta) {
  Example example = dot(electrons, alpha, beta, 3);
  example.system.confinement = "atom";
  example.system.charge = electrons;
  return example;
}

inline Example with_default_trial(const System& system) {
  return {system, default_trial(modelled(system))};
}

inline Example double_well(int particles, double distance, int dim = 2) {
  System system = dot(particles, 1, 0, dim).system;
  system.confinement = "double-well";
  system.parameters["distance"] = {distance};
  return with_default_trial(system);
}

inline Example formula_well(const std::string& formula, int particles, int dim) {
  System system = dot(particles, 1, 0, dim).system;
  system.confinement = "formula";
  system.formula = formula;
  if (dim == 1) system.interaction = "none";
  return with_default_trial(system);
}

inline System box_with(int dim, int particles, std::vector<double> cell) {
  System system{.confinement = "periodic", .particles = particles, .dim = dim};
  system.spin = particles % 2;
  system.parameters["cell"] = std::move(cell);
  return system;
}

inline Example diatomic(int left, int right, double distance) {
  System system = dot(left + right, 1, 0, 3).system;
  system.confinement = "diatomic";
  system.parameters = {{"charges", {1.0 * left, 1.0 * right}}, {"distance", {distance}}};
  return with_default_trial(system);
}

/// With the default trial function, and seeded coefficients.
inline Example with_pair_formula(System system) {
  system.interaction = "formula";
  system.texts["pair-potential"] = reference::kPairFormula;
  return with_default_trial(system).with_parts(false, false, false);
}

inline Example state(int particles, int angular_momentum, int spin, double omega = 1,
                     double field = 0) {
  System system = dot(particles, 1, 0, 2, omega).with_spin(spin).system;
  system.angular_momentum = angular_momentum;
  system.field = field;
  return with_default_trial(system);
}

/// With every part that --trial best has, and seeded coefficients.
inline Example rich(Example example) {
  example.trial = best_trial(example.system);
  return example.with_parts(example.trial.many_body, example.trial.backflow, example.trial.pairing);
}

/// Every kind of orbital that moves particles in turn, every Jastrow factor, and every size at
/// which a kernel changes its path.
inline std::vector<Example> assorted_examples() {
  return {dot(2, 0.9, 0.3),
          dot(6, 0.92, 0.56),
          dot(12, 0.88, 0.66),
          dot(20, 0.84, 0.73),
          dot(15, 0.9, 0.5).with_spin(-1),
          dot(3, 1.1, 0.2, 2, 0.25).with_spin(3),
          dot(6, 0.9, 0.5).with_omegas(2.7, 1),
          dot(9, 0.95, 0.4, 3).with_omegas(1.3, 0.6),
          dot(5, 0.8, 0.4).as_bosons(),
          dot(5, 0.9, 0.4).flexible(0.2),
          dot(2, 1, 0.3, 3).flexible(0.2),
          free_particles(1, 1, 0.7),
          free_particles(9, 1, 1.2, 3).with_spin(5),
          hard_spheres(7, 0.433, 0.8).with_omegas(1, 2),
          atom(1, 0.9, 0.3),
          atom(2, 0.92, 0.35),
          atom(4, 0.98, 0.11).flexible(0.1),
          atom(7, 0.95, 0.2).with_spin(3),
          atom(10, 1.02, 0.1),
          double_well(5, 2.5),
          double_well(3, 6).as_bosons(),
          double_well(5, 7).adapted(false, false, true),
          diatomic(3, 1, 3),
          dot(6, 0.92, 0.56).with_parts(false, false, true),
          with_pair_formula(dot(5, 1, 0).system),
          with_pair_formula(dot(4, 1, 0, 3).as_bosons().system),
          dot(6, 0.92, 0.56).with_parts(true, true, true),
          dot(9, 0.9, 0.5).with_spin(-3).with_omegas(1.4, 1).with_parts(true, true, false),
          dot(7, 0.9, 0.4, 3).with_omegas(1, 0.7).with_parts(true, true, true),
          dot(3, 1, 0.3, 2, 0.3).with_spin(3).flexible(0).with_parts(false, true, false),
          hard_spheres(5, 0.433, 0.8).with_parts(true, false, false)};
}

/// Of each group.
class LastRow : public Observer {
 public:
  void on_row(std::size_t group, const Row& sums) override {
    rows.resize(std::max(rows.size(), group + 1));
    rows[group] = sums;
  }
  std::vector<Row> rows;
};

/// An ensemble on one rank.
struct Chains {
  Chains(const Example& example, std::uint64_t chains, std::uint64_t seed,
         const std::string& simd = "")
      : ensemble({example.model().shared_from_this(), chains, seed, simd}, example.trial, team,
                 supervisor) {
    validate(example.model(), example.trial);
  }

  Team team;
  Supervisor supervisor;
  Ensemble ensemble;
};

inline VmcResult sample(const Example& example, double samples, VmcPlan plan = {},
                        std::uint64_t seed = 1, const std::string& simd = "") {
  Chains chains(example, 32, seed, simd);
  plan.length.sweeps = divide_up(static_cast<std::uint64_t>(samples), 32);
  Vmc vmc(chains.ensemble, plan, nullptr);
  vmc.run();
  return vmc.result().value();
}

/// Without time steps, it chooses its own.
inline DmcResult diffuse(const Example& example, double samples,
                         std::vector<double> time_steps = {}, std::uint64_t walkers = 512,
                         std::uint64_t seed = 1) {
  Chains chains(example, walkers, seed);
  DmcPlan plan;
  plan.chooses_time_steps = time_steps.empty();
  plan.time_steps =
      time_steps.empty() ? nominal_time_steps(example.model()) : std::move(time_steps);
  plan.length.sweeps = divide_up(static_cast<std::uint64_t>(samples), walkers);
  Dmc dmc(chains.ensemble, plan, {});
  dmc.run();
  return dmc.result().value();
}

/// Within 4 combined errors of the truth, with an error small enough for that to mean something.
inline ::testing::AssertionResult agrees(const Estimate& measured, const Estimate& truth,
                                         double largest_error) {
  const bool near =
      std::abs(measured.mean - truth.mean) <= 4 * std::hypot(measured.error, truth.error);
  if (near && measured.error <= largest_error) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << to_string(measured) << " against " << to_string(truth)
                                       << ", with an error of at most " << largest_error;
}

/// The search for the best trial function, and its energy from fresh samples. Optimised
/// coefficients are large and cancel, unlike random ones, so their local energies are held to the
/// reference.
inline Estimate energy_of_best(Example example, double samples) {
  example.trial = best_trial(example.model());
  Chains chains(example, 32, 1);
  Search search(chains.ensemble, {}, {.production_samples = samples});
  search.run();
  EXPECT_TRUE(search.optimizer().converged()) << example.name();
  example.trial = search.optimizer().trial();
  const ChainGroup& group = chains.ensemble.groups()[0];
  const Evaluation fast = chains.ensemble.engine().evaluate(group);
  for (int l = 0; l < kGroupSize; ++l) {
    const auto x = reference::lane_of(group.positions, l);
    EXPECT_NEAR(fast.kinetic[l], reference::evaluate(example.system, example.trial, x).kinetic,
                1e-8);
  }
  return sample(example, samples, {}, 2).energy;
}

}  // namespace driftwalk::testing
