#include "drivers/check.hpp"

#include "drivers/summary.hpp"
#include "methods/derivative_check.hpp"
#include "trial/defaults.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {

namespace {

/// Coefficients that are all zero would hide most faults in the terms that they multiply.
TrialFunction trial_to_check(const Settings& settings) {
  TrialFunction trial = settings.trial;
  std::mt19937_64 generator = make_generator({settings.ensemble.seed, Purpose::start, 0, 1});
  const Model& model = settings.model();
  if (has_zero_coefficients(trial)) {
    const double size = 0.1 / model.particles;
    for (double& c : trial.coefficients) c = size * draw_normal(generator);
  }
  if (trial.network && trial.weights.empty()) trial.weights = random_weights(model);
  return trial;
}

}  // namespace

Json check(const Settings& settings) {
  const TrialFunction trial = trial_to_check(settings);
  const Model& model = settings.model();
  Team team;
  Supervisor supervisor;
  Ensemble ensemble(settings.ensemble, trial, team, supervisor);
  // No warm-up: it would stop at a faulty local energy, which is what this command is to find.
  Recorder unrecorded;
  const std::uint64_t sweeps = model.particles > 100 || !trial.has_closed_form() ? 4 : 64;
  ensemble.advance(
      {{Sampler::metropolis, std::sqrt(model.shortest_time() / (model.mass() * trial.alpha))},
       sweeps,
       sweeps},
      unrecorded);

  Json summary = new_summary("check", "finished");
  add_warnings(summary, settings.warnings);
  summary["system"] = describe(model, trial);
  summary["parameters"] = describe_parameters(model, trial);
  summary["seed"] = std::to_string(settings.ensemble.seed);
  summary["simd"] = ensemble.engine().instruction_set();
  summary["positions"] = ensemble.padded_chains();
  bool passed = true;
  const auto compare = [&](const TrialFunction& checked, const std::string& prefix) {
    for (const Comparison& comparison :
         check_derivatives(model, checked, ensemble.groups(),
                           engine_functions(model, checked, settings.ensemble.instruction_set))) {
      summary["checks"].push_back({{"quantity", prefix + comparison.quantity},
                                   {"deviation", std::min(comparison.deviation, 1e300)},
                                   {"tolerance", comparison.tolerance},
                                   {"passed", comparison.passed()}});
      passed = passed && comparison.passed();
    }
  };
  // The network's floats would hide small faults in the rest.
  compare(without_network(trial), "");
  if (trial.network) compare(trial, "network: ");
  summary["passed"] = passed;
  return summary;
}

}  // namespace driftwalk
