#include "methods/roughness.hpp"

#include <cmath>
#include <vector>

namespace driftwalk {

double roughness(Ensemble& ensemble, const TrialFunction& trial) {
  Engine engine(ensemble.model(), trial, ensemble.engine().instruction_set());
  std::vector<double> energies;
  for (const ChainGroup& group : ensemble.groups()) {
    const Evaluation local = engine.evaluate(group);
    for (int l = 0; l < kGroupSize; ++l) energies.push_back(local.local_energy(l));
  }
  const auto mean_of = [&](const auto& function) {
    ExactSums sum(1);
    for (const double energy : energies) sum.add(0, function(energy));
    ensemble.team().sum(sum);
    return sum.values()[0] / static_cast<double>(ensemble.padded_chains());
  };
  const double mean = mean_of([](double energy) { return energy; });
  return mean_of([&](double energy) { return std::abs(energy - mean); });
}

}  // namespace driftwalk
