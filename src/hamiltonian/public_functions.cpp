// The functions of driftwalk/system.hpp that need the registry. Those that take a System make its
// Model, so the program itself calls their namesakes that take one.

#include "hamiltonian/catalogue.hpp"
#include "trial/defaults.hpp"
#include "trial/layout.hpp"
#include "trial/validation.hpp"

namespace driftwalk {

ModelPtr model_of(const System& system) { return Model::of(system, catalogue()); }

double System::energy_scale() const { return model_of(*this)->energy_scale(); }
double System::length_scale() const { return model_of(*this)->length_scale(); }
double System::relaxation_time() const { return model_of(*this)->relaxation_time(); }
double System::shortest_time() const { return model_of(*this)->shortest_time(); }

void validate(const System& system, const TrialFunction& trial) {
  validate(*model_of(system), trial);
}

std::vector<std::string> cautions(const System& system, const TrialFunction& trial) {
  return cautions(*model_of(system), trial);
}

TrialFunction default_trial(const System& system, const std::string& jastrow) {
  return default_trial(*model_of(system), jastrow);
}

std::string default_orbitals(const System& system, const TrialFunction& trial) {
  return default_orbitals(*model_of(system), trial);
}

TrialFunction with_zero_coefficients(const System& system, TrialFunction trial) {
  return with_zero_coefficients(*model_of(system), std::move(trial));
}

TrialFunction best_trial(const System& system) { return best_trial(*model_of(system)); }

std::vector<std::string> parameter_names(const System& system, const TrialFunction& trial) {
  return ParameterLayout(*model_of(system), trial).names();
}

std::vector<double> parameter_values(const TrialFunction& trial) {
  return values_of(trial, has_beta(trial));
}

TrialFunction with_parameters(TrialFunction trial, const std::vector<double>& values) {
  const bool takes_beta = has_beta(trial);
  return with_values(std::move(trial), takes_beta, values);
}

}  // namespace driftwalk
