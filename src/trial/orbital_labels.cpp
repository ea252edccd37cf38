#include "trial/orbital_labels.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/box.hpp"
#include "trial/sum_weights.hpp"

namespace driftwalk {

std::vector<std::string> orbital_labels(const Model& model, const TrialFunction& trial, int spin) {
  std::vector<std::string> labels;
  if (trial.orbitals == "circular") {
    for (const auto& [p, q] : model.dot_state().determinants[spin][0])
      labels.push_back(fmt::format("(n={},l={})", std::min(p, q), p - q));
    return labels;
  }
  if (has_configurations(model)) {
    const Configurations& sums = model.configurations();
    const int product = sums.terms[sums.leading_term(level_of(model, trial))][0].index;
    for (const int orbital : sums.determinants[spin][sums.products[product][spin]])
      labels.push_back(std::to_string(orbital));
    return labels;
  }
  if (model.is_periodic()) return box_of(model).bands.labels[spin];
  if (trial.has_scaled_orbitals()) {
    labels = model.kind().scaled_orbitals(model).labels;
  } else {
    for (const Orbital& orbital : model.mean_field().orbitals) labels.push_back(orbital.label);
  }
  labels.resize(std::min(spin == 0 ? model.up() : model.down(), orbital_count(model)));
  return labels;
}

bool has_open_shell(const Model& model, const TrialFunction& trial) {
  if (model.angular_momentum) return false;
  if (model.is_periodic()) return box_of(model).bands.open_shell;
  return trial.has_scaled_orbitals() ? model.kind().scaled_orbitals(model).open_shell
                                     : model.mean_field().open_shell;
}

}  // namespace driftwalk
