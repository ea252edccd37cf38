#include "methods/excess.hpp"

#include <algorithm>

#include "model/solved_pair.hpp"

namespace driftwalk {

/// The variance is the excess times the energy of the excitations that it stems from. The better
/// the trial function, the higher those that are left.
double variational_excess(const Model& model, const TrialFunction& trial, double variance) {
  const double share = is_solved_pair(model)    ? 0.05
                       : !trial.weights.empty() ? 0.06
                       : trial.has_parts()      ? 0.17
                                                : 0.3;
  return share * variance / model.energy_scale();
}

double projected_excess(const Model& model, const TrialFunction& trial, double variance) {
  constexpr double kShareOfNodes = 0.4;
  const bool is_lowest = model.excited.value_or(0) == 0 && !is_complex(model);
  const bool has_exact_nodes = is_lowest && (orbital_count(model) == 1 || model.dim == 1);
  return has_exact_nodes ? 0 : kShareOfNodes * variational_excess(model, trial, variance);
}

}  // namespace driftwalk
