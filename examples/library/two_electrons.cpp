// The energy of the two-electron dot for a few values of beta, from the compute core alone.

#include <driftwalk/vmc.hpp>
#include <iostream>

int main() {
  const driftwalk::System dot;  // two electrons in two dimensions, at omega = 1
  driftwalk::TrialFunction trial = driftwalk::default_trial(dot);
  for (const double beta : {0.3, 0.4, 0.5}) {
    trial.beta = beta;
    const driftwalk::VmcEstimates result = driftwalk::run_vmc(dot, trial, {.samples = 1'000'000});
    std::cout << "beta " << beta << "  energy " << to_string(result.energy) << "\n";
  }
}
