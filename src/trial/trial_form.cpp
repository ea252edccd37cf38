#include "trial/trial_form.hpp"

#include "trial/defaults.hpp"

namespace driftwalk {

TrialFunction TrialForm::start_for(const Model& model) const {
  const TrialFunction usual = is_best ? best_trial(model) : default_trial(model);
  TrialFunction trial = default_trial(model, jastrow.value_or(usual.jastrow));
  trial.many_body = many_body.value_or(usual.many_body);
  trial.backflow = backflow.value_or(usual.backflow);
  trial.pairing = pairing.value_or(usual.pairing);
  trial.network = has_network && model.interacts();
  trial.orbitals = orbitals.value_or(default_orbitals(model, trial));
  trial.beta = default_beta(model, trial);
  return with_zero_coefficients(model, trial);
}

}  // namespace driftwalk
