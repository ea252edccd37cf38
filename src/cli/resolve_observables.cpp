// The options of what is measured besides the energy.

#include <algorithm>
#include <cmath>

#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "text/definitions.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxObservables = 100;

/// Those that the summary or observables.h5 may have already.
OptionNames built_in_names(const Model& model) {
  OptionNames names{"energy",
                    "kinetic",
                    "external",
                    "interaction",
                    "radius_square",
                    "pair_distance",
                    "virial_ratio",
                    "momentum_distribution",
                    "natural_occupations"};
  for (const int dim : {1, 2, 3}) {
    for (const NamedEstimator& each : registered_estimators({3, 2, dim, 1, 1, {}, 1, false}))
      names.insert(each.name);
  }
  if (!model.is_periodic()) return names;
  for (const NamedEstimator& each :
       registered_estimators({3, 2, 1, 1, 1, {}, 1, false, Cell(std::array{1.0}, 1)}))
    names.insert(each.name);
  return names;
}

/// Tries the formulas where chains would start.
void require_values(const std::vector<ObservableFormula>& list, const Settings& settings) {
  const Model& model = settings.model();
  const FormulaObservables formulas(list, model, settings.ensemble.instruction_set);
  for (int group = 0; group < std::max(32 / model.particles, 1); ++group) {
    const ChainGroup chains = start_group(model, settings.trial, 0, group);
    for (std::size_t k = 0; k < formulas.size(); ++k) {
      if (std::abs(lane_sum(formulas.at(k, chains.positions))) < 1e30) continue;
      throw InputError(
          fmt::format("{}: the formula is not finite, or above 1e30, at places where the particles "
                      "go; write it "
                      "so that it has a value everywhere, as with abs(x) under a root",
                      formulas[k].label()));
    }
  }
}

}  // namespace

ObservablePlan resolve_observables(Resolver& in, const Settings& settings) {
  ObservablePlan plan;
  plan.density_matrix = in.flag("density-matrix", false);
  for (const std::string option : {"observable", "pair-observable"}) {
    if (!in.has(option)) continue;
    const bool is_of_pairs = option == "pair-observable";
    if (is_of_pairs && settings.model().particles == 1)
      throw InputError(
          "--pair-observable: one particle has no pair; leave it out, or use --observable");
    const OptionNames built_in = built_in_names(settings.model());
    for (const auto& [name, text] : parse_definitions(in.text(option, ""), "--" + option,
                                                      is_of_pairs ? "inverse=1/r" : "width=x^2")) {
      if (built_in.contains(name) ||
          std::ranges::count(plan.formulas, name, &ObservableFormula::name) > 0) {
        throw InputError(
            fmt::format("--{}: the name '{}' is taken by {}; choose another", option, name,
                        built_in.contains(name) ? "a built-in result" : "another observable"));
      }
      ObservableFormula& formula =
          plan.formulas.emplace_back(ObservableFormula{name, text, is_of_pairs});
      formula.text =
          in.formula(text, is_of_pairs ? kOfDistance : settings.model().dim, formula.label());
    }
  }
  if (plan.formulas.size() > kMaxObservables)
    throw InputError(fmt::format("--observable: there are {}; give up to {}", plan.formulas.size(),
                                 kMaxObservables));
  if (!plan.formulas.empty()) require_values(plan.formulas, settings);
  return plan;
}

HistogramPlan resolve_histograms(Resolver& in) {
  HistogramPlan plan;
  if (!in.flag("histograms", false)) return plan;
  plan.bins = static_cast<int>(in.count("histogram-bins", 100, 1, 10000));
  if (!in.is_auto("histogram-range")) plan.range = in.real("histogram-range", 0, 1e-9, 1e9);
  if (!in.is_auto("fixed-at")) plan.fixed_at = in.real("fixed-at", 0, -1e9, 1e9);
  return plan;
}

}  // namespace driftwalk
