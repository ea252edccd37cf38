#include "trial/sum_weights.hpp"

#include <fmt/format.h>

#include "trial/layout.hpp"

namespace driftwalk {
namespace {

bool has_flexible_sum(const Model& model, const TrialFunction& trial) {
  return has_configurations(model) && trial.orbitals == "flexible";
}

/// In a field each term has a real and an imaginary weight.
std::size_t parts_of_weight(const Model& model) { return has_gauge(model) ? 2 : 1; }

/// A round dot's weights are exact for two electrons, and without interaction they do not matter.
std::vector<SumWeights::Direction> directions_of(const Model& model, const TrialFunction& trial) {
  std::vector<SumWeights::Direction> directions;
  if (has_flexible_sum(model, trial)) {
    for (const Expansion& term : model.configurations().terms) {
      for (std::size_t part = 0; part < parts_of_weight(model); ++part)
        directions.push_back({&term, part == 1});
    }
  } else if (trial.orbitals == "circular" && model.particles != 2 && model.force().acts) {
    for (const Expansion& sum : model.dot_state().admixtures) directions.push_back({&sum, false});
  }
  return directions;
}

}  // namespace

bool has_determinant_sum(const Model& model, const TrialFunction& trial) {
  return trial.orbitals == "circular" || has_configurations(model);
}

std::vector<std::string> weight_names(const Model& model, const TrialFunction& trial) {
  std::vector<std::string> names;
  int count = 0;
  for (const SumWeights::Direction& direction : directions_of(model, trial)) {
    names.push_back(direction.is_imaginary ? fmt::format("weight_{}_imaginary", count)
                                           : fmt::format("weight_{}", ++count));
  }
  return names;
}

SumWeights::SumWeights(const Model& model, const TrialFunction& trial)
    : directions(directions_of(model, trial)) {
  const auto add = [&](const Expansion& products, std::complex<double> weight) {
    for (const auto& [k, value] : products) of_products[k] += weight * value;
  };
  if (has_configurations(model)) {
    const Configurations& sums = model.configurations();
    of_products.resize(sums.products.size());
    for (std::size_t k = 0; k < sums.terms.size(); ++k)
      add(sums.terms[k], sums.levels.at(level_of(model, trial)).weights[k]);
  } else {
    of_products.resize(model.dot_state().products.size());
    add(model.dot_state().lowest, 1);
  }
  const double* coefficient = coefficients_of(Part::weights, model, trial).data();
  for (const auto& [products, is_imaginary] : directions)
    add(*products, *coefficient++ * (is_imaginary ? std::complex(0.0, 1.0) : 1.0));
}

int level_of(const Model& model, const TrialFunction& trial) {
  return trial.level.value_or(model.excited.value_or(0));
}

std::vector<std::size_t> held_weights(const Model& model, const TrialFunction& trial) {
  if (!has_flexible_sum(model, trial)) return {};
  const std::size_t parts = parts_of_weight(model),
                    first = parts * model.configurations().leading_term(level_of(model, trial));
  return parts == 1 ? std::vector{first} : std::vector{first, first + 1};
}

TrialFunction on_own_level(const Model& model, TrialFunction trial) {
  if (!trial.level || !has_flexible_sum(model, trial)) return trial;
  const std::vector<Configurations::Level>& levels = model.configurations().levels;
  const auto &from = levels[*trial.level].weights, &to = levels[model.excited.value_or(0)].weights;
  trial.level.reset();
  const ParameterLayout layout(model, trial);
  std::vector<double> values = layout.values(trial);
  double* weight = &values[layout[Part::weights].offset];
  for (std::size_t k = 0; k < from.size(); ++k) {
    *weight++ += (from[k] - to[k]).real();
    if (has_gauge(model)) *weight++ += (from[k] - to[k]).imag();
  }
  return layout.with(trial, values);
}

}  // namespace driftwalk
