#include "drivers/check.hpp"

#include "drivers/summary.hpp"
#include "methods/derivative_check.hpp"

namespace driftwalk {

Json check(const Settings& settings) {
  const System& system = settings.ensemble.system;
  Team team;
  Supervisor supervisor;
  Ensemble ensemble(settings.ensemble, settings.trial, team, supervisor);
  // No warm-up: it would stop at a faulty local energy, which is what this command is to find.
  Recorder unrecorded;
  const std::uint64_t sweeps = system.particles > 100 ? 4 : 64;
  ensemble.advance({{Sampler::metropolis, std::sqrt(system.shortest_time() / settings.trial.alpha)},
                    sweeps,
                    sweeps},
                   unrecorded);

  Json summary = new_summary("check", "finished");
  add_warnings(summary, settings.warnings);
  summary["system"] = describe(system, settings.trial);
  summary["parameters"] = describe_parameters(system, settings.trial);
  summary["seed"] = std::to_string(settings.ensemble.seed);
  summary["simd"] = ensemble.engine().instruction_set();
  summary["positions"] = ensemble.padded_chains();
  bool passed = true;
  for (const Comparison& comparison : check_derivatives(
           system, settings.trial, ensemble.groups(),
           engine_functions(system, settings.trial, settings.ensemble.instruction_set))) {
    summary["checks"].push_back({{"quantity", comparison.quantity},
                                 {"deviation", std::min(comparison.deviation, 1e300)},
                                 {"tolerance", comparison.tolerance},
                                 {"passed", comparison.passed()}});
    passed = passed && comparison.passed();
  }
  summary["passed"] = passed;
  return summary;
}

}  // namespace driftwalk
