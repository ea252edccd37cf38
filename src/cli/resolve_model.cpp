// The options of the system and the trial function.

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxScanPoints = 100'000;

System resolve_system(Resolver& in) {
  System system;
  system.confinement = in.text("system", "trap");
  system.statistics =
      in.text("statistics", "fermions") == "bosons" ? Statistics::bosons : Statistics::fermions;
  const std::uint64_t neutral = system.is_atom() ? in.count("charge", 2, 1, 10) : 2;
  system.particles = static_cast<int>(
      in.count("particles", neutral, 1, system.is_fermionic() ? kMaxFermions : kMaxBosons));
  system.dim = static_cast<int>(in.count("dim", system.is_atom() ? 3 : 2, 1, 3));
  if (system.is_atom()) {
    system.charge = static_cast<int>(in.count("charge", system.particles, 1, 10));
  } else {
    const auto [low, high] = kOmegaRange;
    system.omega.fill(in.real("omega", 1, low, high));
    if (system.dim > 1) system.omega[1] = in.real("omega-y", system.omega[0], low, high);
    if (system.dim > 2) system.omega[2] = in.real("omega-z", system.omega[0], low, high);
  }
  if (system.is_fermionic())
    system.spin = static_cast<int>(in.integer("spin", system.particles % 2, system.particles));
  system.interaction = in.text("interaction", "coulomb");
  if (system.interaction == "hard-sphere" && in.has("hard-core"))
    system.hard_core = in.real("hard-core", 0, 1e-12, 1e6);
  return system;
}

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
  settings.ensemble.system = resolve_system(in);
  resolve_trial(in, settings);
  settings.model = settings.resolved;
  settings.warnings = cautions(settings.ensemble.system, settings.trial);
  const bool searches = settings.command == "optimize" || settings.command == "check" ||
                        (settings.command == "dmc" && !parameters_are_chosen(in));
  if (!searches && settings.trial.moves_whole() && has_zero_coefficients(settings.trial)) {
    settings.warnings.emplace_back(
        "all coefficients are zero, so this is the simple trial function at a higher cost; find "
        "them with 'driftwalk optimize', and give its result as --parameters");
  }
}

bool parameters_are_chosen(const Resolver& in) {
  return std::ranges::any_of(std::array{"alpha", "beta", "coefficients"},
                             [&](const char* name) { return in.is_chosen(name); });
}

}  // namespace driftwalk
