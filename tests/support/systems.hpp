#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "methods/dmc.hpp"
#include "methods/search.hpp"
#include "methods/vmc.hpp"
#include "support/reference.hpp"

namespace driftwalk::testing {

struct Model {
  System system;
  TrialFunction trial;

  Model with_spin(int spin) const {
    Model changed = *this;
    changed.system.spin = spin;
    return changed;
  }
  Model with_omegas(double y, double z) const {
    Model changed = *this;
    changed.system.omega = {system.omega[0], y, z};
    return changed;
  }
  Model as_bosons() const {
    Model changed = *this;
    changed.system.statistics = Statistics::bosons;
    return changed;
  }
  Model by_first_recipe() const {
    Model changed = *this;
    changed.system.recipe = 1;
    return changed;
  }
  Model with_jastrow(const std::string& jastrow) const {
    return {system, default_trial(system, jastrow)};
  }
  /// With seeded coefficients of about this size.
  Model flexible(double size) const {
    Model changed = *this;
    changed.trial.jastrow = "flexible";
    changed.trial.coefficients = default_trial(system, "flexible").coefficients;
    std::mt19937_64 generator(7);
    for (double& c : changed.trial.coefficients) c = size * draw_normal(generator);
    return changed;
  }
  /// With these further parts, and seeded coefficients.
  Model with_parts(bool many_body, bool backflow, bool pairing, double size = 0.03) const {
    Model changed = *this;
    changed.trial.many_body = many_body;
    changed.trial.backflow = backflow;
    changed.trial.pairing = pairing;
    changed.trial = with_zero_coefficients(system, changed.trial);
    std::mt19937_64 generator(7);
    for (double& c : changed.trial.coefficients) c = size * draw_normal(generator);
    return changed;
  }
  /// Likewise, with flexible orbitals.
  Model adapted(bool many_body, bool backflow, bool pairing) const {
    Model changed = *this;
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

inline Model dot(int particles, double alpha, double beta, int dim = 2, double omega = 1) {
  Model model;
  model.system.particles = particles;
  model.system.spin = particles % 2;
  model.system.dim = dim;
  model.system.omega.fill(omega);
  model.trial.alpha = alpha;
  model.trial.beta = beta;
  return model;
}

inline Model free_particles(int particles, int dim, double alpha = 1, double omega = 1) {
  Model model = dot(particles, alpha, 0, dim, omega);
  model.system.interaction = model.trial.jastrow = "none";
  return model;
}

inline Model hard_spheres(int particles, double diameter, double alpha) {
  Model model = dot(particles, alpha, 0, 3).as_bosons();
  model.system.interaction = model.trial.jastrow = "hard-sphere";
  model.system.hard_core = diameter;
  return model;
}

inline Model atom(int electrons, double alpha, double beta) {
  Model model = dot(electrons, alpha, beta, 3);
  model.system.confinement = "atom";
  model.system.charge = electrons;
  return model;
}

inline Model with_default_trial(const System& system) { return {system, default_trial(system)}; }

inline Model double_well(int particles, double distance, int dim = 2) {
  System system = dot(particles, 1, 0, dim).system;
  system.confinement = "double-well";
  system.parameters["distance"] = {distance};
  return with_default_trial(system);
}

inline Model formula_well(const std::string& formula, int particles, int dim) {
  System system = dot(particles, 1, 0, dim).system;
  system.confinement = "formula";
  system.formula = formula;
  if (dim == 1) system.interaction = "none";
  return with_default_trial(system);
}

inline Model diatomic(int left, int right, double distance) {
  System system = dot(left + right, 1, 0, 3).system;
  system.confinement = "diatomic";
  system.parameters = {{"charges", {1.0 * left, 1.0 * right}}, {"distance", {distance}}};
  return with_default_trial(system);
}

/// Every kind of scaled orbital and Jastrow factor, and every size at which a kernel changes its
/// path.
inline std::vector<Model> assorted_models() {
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
          dot(6, 0.92, 0.56).with_parts(true, true, true),
          dot(9, 0.9, 0.5).with_spin(-3).with_omegas(1.4, 1).with_parts(true, true, false),
          dot(7, 0.9, 0.4, 3).with_omegas(1, 0.7).with_parts(true, true, true),
          dot(3, 1, 0.3, 2, 0.3).with_spin(3).flexible(0).with_parts(false, true, false),
          hard_spheres(5, 0.433, 0.8).with_parts(true, false, false)};
}

/// An ensemble on one rank.
struct Chains {
  Chains(const Model& model, std::uint64_t chains, std::uint64_t seed, const std::string& simd = "")
      : ensemble({model.system, chains, seed, simd}, model.trial, team, supervisor) {
    validate(model.system, model.trial);
  }

  Team team;
  Supervisor supervisor;
  Ensemble ensemble;
};

inline VmcResult sample(const Model& model, double samples, VmcPlan plan = {},
                        std::uint64_t seed = 1, const std::string& simd = "") {
  Chains chains(model, 32, seed, simd);
  plan.length.sweeps = divide_up(static_cast<std::uint64_t>(samples), 32);
  Vmc vmc(chains.ensemble, plan, nullptr);
  vmc.run();
  return vmc.result().value();
}

/// Without time steps, it chooses its own.
inline DmcResult diffuse(const Model& model, double samples, std::vector<double> time_steps = {},
                         std::uint64_t walkers = 512, std::uint64_t seed = 1) {
  Chains chains(model, walkers, seed);
  DmcPlan plan;
  plan.chooses_time_steps = time_steps.empty();
  plan.time_steps = time_steps.empty() ? nominal_time_steps(model.system) : std::move(time_steps);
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
inline Estimate energy_of_best(Model model, double samples) {
  model.trial = best_trial(model.system);
  Chains chains(model, 32, 1);
  Search search(chains.ensemble, {}, {.production_samples = samples});
  search.run();
  EXPECT_TRUE(search.optimizer().converged()) << model.name();
  model.trial = search.optimizer().trial();
  const ChainGroup& group = chains.ensemble.groups()[0];
  const Evaluation fast = chains.ensemble.engine().evaluate(group);
  for (int l = 0; l < kGroupSize; ++l) {
    const auto x = reference::lane_of(group.positions, l);
    EXPECT_NEAR(fast.kinetic[l], reference::evaluate(model.system, model.trial, x).kinetic, 1e-8);
  }
  return sample(model, samples, {}, 2).energy;
}

}  // namespace driftwalk::testing
