// The options of the trial function.

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"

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

/// The kind of trial function, with its default parameters.
TrialFunction resolve_parts(Resolver& in, const System& system) {
  const TrialFunction usual =
      in.text("trial", "simple") == "best" ? best_trial(system) : default_trial(system);
  TrialFunction trial = default_trial(system, in.text("jastrow", usual.jastrow));
  trial.many_body = in.flag("many-body", usual.many_body);
  trial.backflow = in.flag("backflow", usual.backflow);
  trial.pairing = in.flag("pairing", usual.pairing);
  trial.orbitals = in.text("orbitals", default_orbitals(system, trial));
  trial.beta = default_beta(system, trial);
  return with_zero_coefficients(system, trial);
}

void resolve_trial(Resolver& in, Settings& settings) {
  const System& system = settings.ensemble.system;
  const bool is_scan = settings.command == "scan";
  TrialFunction& trial = settings.trial = resolve_parts(in, system);
  settings.scan_alphas = resolve_axis(in, "alpha", trial.alpha, is_scan);
  settings.scan_betas =
      has_beta(trial) ? resolve_axis(in, "beta", trial.beta, is_scan) : std::vector{0.0};
  if (!trial.coefficients.empty()) {
    trial.coefficients =
        parse_list(in.text("coefficients", fmt::format("{}", fmt::join(trial.coefficients, ","))),
                   "--coefficients");
  }
  for (const bool first : {false, true}) {
    trial.alpha = first ? settings.scan_alphas.front() : settings.scan_alphas.back();
    trial.beta = first ? settings.scan_betas.front() : settings.scan_betas.back();
    validate(system, trial);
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
  if (settings.state_search) {  // each state has its own parts and parameters
    in.text("trial", "simple");
    settings.trial = default_trial(settings.ensemble.system);
    settings.model = settings.resolved;
    return;
  }
  resolve_trial(in, settings);
  settings.model = settings.resolved;
  settings.warnings = cautions(settings.ensemble.system, settings.trial);
  if (settings.command != "check") warn_of_unchosen_state(in, settings);
  const bool searches = settings.command == "optimize" || settings.command == "check" ||
                        (settings.command == "dmc" && !parameters_are_chosen(in));
  if (!searches && settings.trial.has_parts() && has_zero_coefficients(settings.trial)) {
    settings.warnings.emplace_back(
        "all coefficients are zero, so this is no better than a simple trial function, at a higher "
        "cost; find them with 'driftwalk optimize', and give its result as --parameters");
  }
}

bool parameters_are_chosen(const Resolver& in) {
  return std::ranges::any_of(std::array{"alpha", "beta", "coefficients"},
                             [&](const char* name) { return in.is_chosen(name); });
}

}  // namespace driftwalk
