#include "hamiltonian/trial_form.hpp"

#include "hamiltonian/catalogue.hpp"

namespace driftwalk {

TrialFunction TrialForm::start_for(const System& system) const {
  const TrialFunction usual = is_best ? best_trial(system) : default_trial(system);
  TrialFunction trial = default_trial(system, jastrow.value_or(usual.jastrow));
  trial.many_body = many_body.value_or(usual.many_body);
  trial.backflow = backflow.value_or(usual.backflow);
  trial.pairing = pairing.value_or(usual.pairing);
  trial.orbitals = orbitals.value_or(default_orbitals(system, trial));
  trial.beta = default_beta(system, trial);
  return with_zero_coefficients(system, trial);
}

}  // namespace driftwalk
