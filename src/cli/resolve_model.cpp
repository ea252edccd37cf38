// The options of the trial function.

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "hamiltonian/catalogue.hpp"
#include "model/solved_pair.hpp"
#include "trial/defaults.hpp"
#include "trial/network_layout.hpp"
#include "trial/validation.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxScanPoints = 100'000;

std::vector<double> resolve_axis(Resolver& in, const std::string& name, double otherwise,
                                 bool may_vary) {
  std::vector<double> values =
      parse_range(in.text(name, fmt::format("{}", otherwise)), "--" + name);
  if (values.size() > 1 && !may_vary) {
    throw InputError(
        fmt::format("--{}: a range is for 'driftwalk scan'; give one value here", name));
  }
  return values;
}

TrialForm form_of(Resolver& in) {
  const auto word = [&](const char* name) {
    return in.has(name) ? std::optional(in.text(name, "")) : std::nullopt;
  };
  const auto flag = [&](const char* name) {
    return in.has(name) ? std::optional(in.flag(name, false)) : std::nullopt;
  };
  const std::string kind = in.text("trial", "simple");
  return {kind != "simple", word("jastrow"),  flag("many-body"), flag("backflow"),
          flag("pairing"),  word("orbitals"), kind == "network"};
}

/// What the user left open follows each state or sharing that a search tries.
TrialForm chosen_part_of(TrialForm form, const Resolver& in) {
  if (!in.is_chosen("jastrow")) form.jastrow.reset();
  if (!in.is_chosen("many-body")) form.many_body.reset();
  if (!in.is_chosen("backflow")) form.backflow.reset();
  if (!in.is_chosen("pairing")) form.pairing.reset();
  if (!in.is_chosen("orbitals")) form.orbitals.reset();
  return form;
}

/// The kind of trial function, with its default parameters.
TrialFunction resolve_parts(Resolver& in, Settings& settings) {
  const TrialForm form = form_of(in);
  settings.form = chosen_part_of(form, in);
  TrialFunction trial = form.start_for(settings.model());
  for (const auto& [name, value] : part_options(trial)) in.text(name, value);
  return trial;
}

/// Each state has its own parameters. Parts that do not suit them all are left without effect.
void resolve_state_search(Resolver& in, Settings& settings) {
  const Model& model = settings.model();
  settings.candidates = candidate_states(model, settings.state_search.value());
  settings.trial = default_trial(model);
  settings.form = form_of(in);
  try {
    for (const ModelPtr& candidate : settings.candidates)
      validate(*candidate, settings.form.start_for(*candidate));
  } catch (const InputError&) {
    settings.form = {.is_best = settings.form.is_best, .has_network = settings.form.has_network};
    for (const auto& [name, value] : part_options(settings.trial)) settings.resolved.erase(name);
  }
}

/// A script from before --recipe may list the coefficients that the first one takes.
void fit_recipe_to_coefficients(Resolver& in, Settings& settings) {
  const Model& model = settings.model();
  if (in.has("recipe") || !in.has("coefficients") || model.recipe == 1 ||
      !model.kind().may_have_barriers || !model.occupation.empty()) {
    return;
  }
  const std::size_t given = parse_list(in.text("coefficients", ""), "--coefficients").size();
  if (form_of(in).start_for(model).coefficients.size() == given) return;
  System first = model;
  first.recipe = 1;
  try {
    if (form_of(in).start_for(*in.model_of(first)).coefficients.size() != given) return;
  } catch (const InputError&) {
    return;
  }
  settings.ensemble.model = in.model_of(first);
  in.text("recipe", "1");
}

void resolve_weights(Resolver& in, TrialFunction& trial) {
  if (trial.network && in.count("network-form", kNetworkForm, 1, 1'000'000) != kNetworkForm) {
    throw InputError(fmt::format(
        "--network-form: this release knows only form {}; use a newer release for these weights",
        kNetworkForm));
  }
  if (!in.has("network-weights")) return;
  for (const double weight : parse_list(in.text("network-weights", ""), "--network-weights"))
    trial.weights.push_back(static_cast<float>(std::clamp(weight, -1e30, 1e30)));
}

void resolve_trial(Resolver& in, Settings& settings) {
  const Model& model = settings.model();
  const bool is_scan = settings.command == "scan";
  TrialFunction& trial = settings.trial = resolve_parts(in, settings);
  settings.scan_alphas = resolve_axis(in, "alpha", trial.alpha, is_scan);
  settings.scan_betas =
      has_beta(trial) ? resolve_axis(in, "beta", trial.beta, is_scan) : std::vector{0.0};
  if (!trial.coefficients.empty()) {
    trial.coefficients =
        parse_list(in.text("coefficients", fmt::format("{}", fmt::join(trial.coefficients, ","))),
                   "--coefficients");
  }
  resolve_weights(in, trial);
  for (const bool first : {false, true}) {
    trial.alpha = first ? settings.scan_alphas.front() : settings.scan_alphas.back();
    trial.beta = first ? settings.scan_betas.front() : settings.scan_betas.back();
    validate(model, trial);
  }
  const std::size_t points = settings.scan_alphas.size() * settings.scan_betas.size();
  if (is_scan && (points == 1 || points > kMaxScanPoints)) {
    throw InputError(
        fmt::format("scan needs a grid of 2 to {} points: give --alpha{} as FIRST:LAST:COUNT",
                    kMaxScanPoints, has_beta(trial) ? " or --beta" : ""));
  }
}

}  // namespace

void resolve_model(Resolver& in, Settings& settings) {
  resolve_system(in, settings);
  if (settings.state_search) {
    resolve_state_search(in, settings);
    settings.of_model = settings.resolved;
    return;
  }
  fit_recipe_to_coefficients(in, settings);
  resolve_trial(in, settings);
  settings.of_model = settings.resolved;
  settings.warnings = cautions(settings.model(), settings.trial);
  if (settings.command != "check") warn_of_unchosen_state(in, settings);
  const bool searches = settings.command == "optimize" || settings.command == "check" ||
                        (settings.command == "dmc" && !parameters_are_chosen(in));
  if (settings.model().excited.value_or(0) > 0 && settings.command != "optimize" &&
      settings.command != "check" && !parameters_are_chosen(in)) {
    if (settings.command == "dmc") {
      throw InputError(
          "--excited: dmc takes the nodes of an excited state from its search; run 'driftwalk "
          "optimize --excited' first, and give its result as --parameters");
    }
    settings.warnings.emplace_back(
        "nothing has kept this trial function off the lower states, so its energy is no upper "
        "bound; find it with 'driftwalk optimize', and give its result as --parameters");
  } else if (!searches && settings.trial.has_parts() && has_zero_coefficients(settings.trial) &&
             settings.trial.weights.empty() && !is_solved_pair(settings.model())) {
    settings.warnings.emplace_back(
        "all coefficients are zero, so this is no better than a simple trial function, at a higher "
        "cost; find them with 'driftwalk optimize', and give its result as --parameters");
  }
}

bool parameters_are_chosen(const Resolver& in) {
  return std::ranges::any_of(std::array{"alpha", "beta", "coefficients", "network-weights"},
                             [&](const char* name) { return in.is_chosen(name); });
}

}  // namespace driftwalk
