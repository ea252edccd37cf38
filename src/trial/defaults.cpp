#include "trial/defaults.hpp"

#include <algorithm>
#include <cmath>

#include "model/solved_pair.hpp"
#include "trial/box_terms.hpp"
#include "trial/layout.hpp"
#include "trial/many_body_terms.hpp"
#include "trial/pairing.hpp"
#include "trial/squeezed_pairs.hpp"
#include "trial/sum_weights.hpp"
#include "trial/validation.hpp"

namespace driftwalk {

std::string default_jastrow(const Model& model) {
  const PairForce& force = model.force();
  if (model.is_periodic()) {
    const bool needs_orbital = !model.is_fermionic() && !box_of(model).potential.empty();
    return model.interacts() || needs_orbital ? kBoxJastrow : "none";
  }
  if (force.core > 0) return "hard-sphere";
  return !model.interacts() ? "none" : force.is_coulomb ? "pade" : "two-body";
}

double default_beta(const Model& model, const TrialFunction& trial) {
  if (is_solved_pair(model)) return pair_beta(model, model.mean_field());
  return trial.has_scaled_orbitals() ? model.tuning().scaled_beta : model.tuning().beta;
}

bool has_zero_coefficients(const TrialFunction& trial) {
  return std::ranges::all_of(trial.coefficients, [](double c) { return c == 0; });
}

TrialFunction default_trial(const Model& model, const std::string& jastrow) {
  TrialFunction trial;
  trial.jastrow = jastrow.empty() ? default_jastrow(model) : jastrow;
  trial.orbitals = default_orbitals(model, trial);
  trial.beta = default_beta(model, trial);
  trial.coefficients.resize(ParameterLayout(model, trial).coefficients());
  return trial;
}

/// Where all particles share one simple orbital, the many-body factor can reshape it just as well,
/// and cannot give it a node.
std::string default_orbitals(const Model& model, const TrialFunction& trial) {
  if (model.is_periodic()) return kBoxOrbitals;
  if (has_configurations(model))
    return model.interacts() && !is_solved_pair(model) ? "flexible" : "mean-field";
  if (needs_determinant_sum(model)) return "circular";
  const bool has_parts = trial.many_body || trial.backflow || trial.pairing;
  if (model.kind().scaled_orbitals != nullptr && !(has_parts && model.has_nuclei()))
    return "scaled";
  return has_parts && (orbital_count(model) > 1 || has_fitted_orbitals(model)) ? "flexible"
                                                                               : "mean-field";
}

TrialFunction with_zero_coefficients(const Model& model, TrialFunction trial) {
  validate_parts(model, trial);
  trial.coefficients.assign(ParameterLayout(model, trial).coefficients(), 0);
  return trial;
}

TrialFunction best_trial(const Model& model) {
  constexpr int kMostPairedInBox = 30;  // what pairing gains does not grow with the box
  TrialFunction trial = default_trial(model);
  if (trial.jastrow == "none") return trial;  // it is exact
  if (model.is_periodic()) {
    trial.many_body = model.interacts() && model.particles <= kMaxManyBodyParticles;
    trial.backflow = trial.many_body && takes_backflow(model) && model.dim > 1;
    trial.pairing = trial.backflow && model.particles <= kMostPairedInBox;
    trial.pairing = !pairing_terms(model, trial).empty();
    return with_zero_coefficients(model, trial);
  }
  if (model.recipe > 1 && is_squeezed(model) && !is_solved_pair(model)) trial.jastrow = "squeezed";
  if (model.particles > kMaxManyBodyParticles)
    return default_trial(model, trial.jastrow == "pade" ? "flexible" : trial.jastrow);
  trial.many_body = true;
  // In a line the nodes are where like particles meet. Terms that move them only add noise.
  const bool is_line = model.dim == 1 || (trial.jastrow == "squeezed" && wide_axes(model) == 1);
  trial.backflow = takes_backflow(model) && !is_line;
  trial.pairing = (trial.backflow || (has_fitted_orbitals(model) && model.particles == 2)) &&
                  model.up() > 0 && model.down() > 0;
  trial.orbitals = default_orbitals(model, trial);
  trial.pairing = !pairing_terms(model, trial).empty();
  trial.beta = default_beta(model, trial);
  return with_zero_coefficients(model, trial);
}

Place lengthening_of(const Model& model) {
  Place factors{1, 1, 1};
  if (model.recipe == 1 || !model.tuning().lengthens_soft_moves) return factors;
  const Place& frequencies = model.cloud().frequencies;
  const double stiffest = *std::max_element(frequencies.begin(), frequencies.begin() + model.dim);
  for (int d = 0; d < model.dim; ++d)
    factors[d] = std::sqrt(std::max(stiffest / frequencies[d] / 2, 1.0));
  return factors;
}

/// With a many-body factor or backflow, one particle's move changes the features of all.
bool moves_whole(const Model& model, const TrialFunction& trial) {
  constexpr double kWorthLengthening = 2;
  if (trial.has_closed_form()) return false;
  return model.recipe == 1 || trial.many_body || trial.backflow ||
         (trial.pairing && model.is_periodic()) || has_determinant_sum(model, trial) ||
         trial.jastrow == "squeezed" || std::ranges::max(lengthening_of(model)) > kWorthLengthening;
}

}  // namespace driftwalk
