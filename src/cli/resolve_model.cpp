// The options of the system and the trial function.

#include <fmt/ranges.h>

#include <algorithm>

#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxScanPoints = 100'000;

class ResolvedInput final : public SystemInput {
 public:
  ResolvedInput(Resolver& in, std::string system) : in_(in), system_(std::move(system)) {}

  int count(const std::string& name, int otherwise, int low, int high) override {
    return static_cast<int>(in_.count(name, otherwise, low, high));
  }
  double real(const std::string& name, double otherwise, Range range) override {
    return in_.real(name, otherwise, range.low, range.high);
  }
  double needed_real(const std::string& name, Range range) override {
    needed_text(name);
    return real(name, 0, range);
  }
  std::vector<double> needed_list(const std::string& name) override {
    return parse_list(needed_text(name), "--" + name);
  }
  std::string needed_text(const std::string& name) override {
    if (in_.has(name)) return in_.text(name, "");
    throw InputError(fmt::format("--system {} needs --{}; give it a value: {}", system_, name,
                                 option_named(name, name).help));
  }
  void read_particles(System& system, int usual_particles, int usual_dim) override {
    system.statistics =
        in_.text("statistics", "fermions") == "bosons" ? Statistics::bosons : Statistics::fermions;
    system.particles =
        count("particles", usual_particles, 1, system.is_fermionic() ? kMaxFermions : kMaxBosons);
    system.dim = count("dim", usual_dim, 1, 3);
  }

 private:
  Resolver& in_;
  std::string system_;
};

/// An option that stands for a system replaces the trap, and conflicts with any other.
const Confinement& resolve_confinement(Resolver& in, System& system) {
  system.confinement = in.text("system", "trap");
  for (const Confinement& entry : catalogue().confinements) {
    if (entry.implied_by.empty() || !in.has(entry.implied_by)) continue;
    if (system.confinement != "trap" && system.confinement != entry.name) {
      throw InputError(fmt::format("--{} would replace that of --system {}; leave one of them out",
                                   entry.implied_by, system.confinement));
    }
    in.text("system", system.confinement = entry.name);
  }
  return confinement_of(system);
}

System resolve_system(Resolver& in) {
  System system;
  const Confinement& confinement = resolve_confinement(in, system);
  ResolvedInput input(in, confinement.name);
  confinement.configure(input, system);
  if (system.is_fermionic())
    system.spin = static_cast<int>(in.integer("spin", system.particles % 2, system.particles));
  system.interaction = in.text("interaction", "coulomb");
  if (system.interaction == "hard-sphere" && in.has("hard-core"))
    system.hard_core = in.real("hard-core", 0, 1e-12, 1e6);
  validate_system(system);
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
  settings.ensemble.system = resolve_system(in);
  resolve_trial(in, settings);
  settings.model = settings.resolved;
  settings.warnings = cautions(settings.ensemble.system, settings.trial);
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
