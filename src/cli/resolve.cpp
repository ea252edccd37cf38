#include "cli/resolve.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"
#include "model/ranges.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kMaxSamples = 1'000'000'000'000'000'000;
constexpr std::uint64_t kMaxSweeps = std::uint64_t{1} << 46;
constexpr std::uint64_t kMaxChains = 100'000'000;
constexpr std::size_t kMaxScanPoints = 100'000;
constexpr std::size_t kMaxTimeSteps = 20;

/// Reads options, and records the value that each one came to.
class Resolver {
 public:
  Resolver(const std::string& command, const OptionValues& given, OptionValues& resolved)
      : command_(command), given_(given), resolved_(resolved) {}

  bool has(const std::string& name) const { return applies(name) && given_.contains(name); }
  bool applies(const std::string& name) const {
    return option_named(name, name).applies_to(command_);
  }

  std::string text(const std::string& name, const std::string& otherwise) {
    if (!applies(name)) return otherwise;
    return resolved_[name] = has(name) ? given_.at(name) : otherwise;
  }

  /// True if the option is, or defaults to, "auto".
  bool is_auto(const std::string& name) { return text(name, "auto") == "auto"; }

  std::uint64_t count(const std::string& name, std::uint64_t otherwise, std::uint64_t low,
                      std::uint64_t high) {
    return within(name, has(name) ? parse_count(given_.at(name), "--" + name) : otherwise, low,
                  high);
  }
  std::int64_t integer(const std::string& name, std::int64_t otherwise, std::int64_t bound) {
    return within(name, has(name) ? parse_integer(given_.at(name), "--" + name) : otherwise, -bound,
                  bound);
  }
  double real(const std::string& name, double otherwise, double low, double high) {
    return within(name, has(name) ? parse_real(given_.at(name), "--" + name) : otherwise, low,
                  high);
  }

  template <class Number>
  Number within(const std::string& name, Number value, Number low, Number high) {
    require_between("--" + name, value, low, high);
    if (applies(name)) resolved_[name] = fmt::format("{}", value);
    return value;
  }

 private:
  const std::string& command_;
  const OptionValues& given_;
  OptionValues& resolved_;
};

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

void resolve_trial(Resolver& in, Settings& settings) {
  const System& system = settings.ensemble.system;
  const bool is_scan = settings.command == "scan";
  TrialFunction& trial = settings.trial =
      default_trial(system, in.text("jastrow", default_trial(system).jastrow));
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

std::vector<double> resolve_time_steps(Resolver& in, const System& system, std::size_t most) {
  std::vector<double> steps = parse_list(in.text("time-step", ""), "--time-step");
  for (const double step : steps) {
    const double unit = system.shortest_time();
    if (step >= 1e-6 * unit && step <= 1e3 * unit) continue;
    throw InputError(fmt::format(
        "--time-step: {} is out of range for this system; give a value from {:g} to {:g}, "
        "with a point as its decimal mark",
        step, 1e-6 * unit, 1e3 * unit));
  }
  if (steps.size() > most || std::set(steps.begin(), steps.end()).size() < steps.size()) {
    throw InputError(most == 1 ? "--time-step: a list is for 'driftwalk dmc'; give one value here"
                               : fmt::format("--time-step: give up to {} different values", most));
  }
  return steps;
}

SamplingPlan resolve_sampling(Resolver& in, const System& system) {
  SamplingPlan plan;
  if (in.text("sampler", "langevin") == "metropolis") {
    plan.sampler = Sampler::metropolis;
    if (!in.is_auto("step-length")) plan.step = in.real("step-length", 0, 1e-9, 1e9);
  } else {
    if (!in.is_auto("time-step")) plan.step = resolve_time_steps(in, system, 1)[0];
    plan.friction = in.text("friction", "") == "inf"
                        ? kOverdamped
                        : in.real("friction", default_friction(system), 1e-9, 1e12);
  }
  return plan;
}

/// A few seconds of one core, to one digit.
std::uint64_t default_samples(const System& system) {
  const double samples = 2e7 * std::pow(2.0 / std::max(system.particles, 2), 1.3);
  const double unit = std::pow(10, std::floor(std::log10(samples)));
  return static_cast<std::uint64_t>(unit * std::round(samples / unit));
}

LengthPlan resolve_length(Resolver& in, std::uint64_t chains, std::uint64_t usual_samples) {
  LengthPlan plan;
  if (in.has("target-error")) plan.target_error = in.real("target-error", 0, 1e-15, 1e9);
  const std::uint64_t most = std::min(kMaxSamples / chains, kMaxSweeps) * chains;
  const bool unlimited = plan.target_error > 0 && !in.has("samples");
  plan.sweeps = divide_up(unlimited ? most : in.count("samples", usual_samples, 1, most), chains);
  if (!in.is_auto("bin")) {
    plan.bin = in.count("bin", 0, 1, kMaxSweeps);
    if (*plan.bin > plan.sweeps) {
      throw InputError(fmt::format(
          "--bin: {} is longer than the {} sweeps of each chain; lower it, or raise --samples",
          *plan.bin, plan.sweeps));
    }
  }
  return plan;
}

void resolve_vmc(Resolver& in, Settings& settings, int ranks) {
  const System& system = settings.ensemble.system;
  const std::uint64_t chains = settings.ensemble.chains =
      in.count("chains", std::uint64_t{kGroupSize} * groups_at_once(system) * ranks, 1, kMaxChains);
  const std::uint64_t usual = default_samples(system) / (settings.command == "scan" ? 100 : 1);
  VmcPlan& plan = settings.vmc;
  plan.sampling = resolve_sampling(in, system);
  plan.length = resolve_length(in, chains, std::max(usual, 512 * chains));
  if (!in.is_auto("warmup")) plan.sampling.warmup = in.count("warmup", 0, 0, kMaxSweeps);
  if (in.text("histograms", "false") == "true") {
    plan.histograms.bins = static_cast<int>(in.count("histogram-bins", 100, 1, 10000));
    if (!in.is_auto("histogram-range"))
      plan.histograms.range = in.real("histogram-range", 0, 1e-9, 1e9);
  }
  OptimizerPlan& optimizer = settings.optimizer;
  optimizer.method = in.text("method", optimizer.method);
  optimizer.objective =
      in.text("objective", "energy") == "energy" ? Objective::energy : Objective::variance;
  optimizer.max_iterations =
      static_cast<int>(in.count("max-iterations", optimizer.max_iterations, 1, 100000));
  optimizer.production_samples = static_cast<double>(plan.length.sweeps * chains);
  optimizer.target_error = plan.length.target_error;
}

void resolve_dmc(Resolver& in, Settings& settings, int ranks) {
  const System& system = settings.ensemble.system;
  const std::uint64_t asked =
      in.count("walkers", std::max(1024, 256 * ranks), kGroupSize, kMaxChains);
  const std::uint64_t walkers = settings.ensemble.chains = groups_for(asked) * kGroupSize;
  DmcPlan& plan = settings.dmc;
  plan.time_steps = in.is_auto("time-step") ? default_time_steps(system)
                                            : resolve_time_steps(in, system, kMaxTimeSteps);
  settings.resolved["time-step"] = fmt::format("{}", fmt::join(plan.time_steps, ","));
  const double steps =
      std::min(80 * system.relaxation_time() / *std::ranges::min_element(plan.time_steps), 1e9);
  plan.length = resolve_length(
      in, walkers,
      std::max(default_samples(system), walkers * static_cast<std::uint64_t>(std::round(steps))));
  if (!in.is_auto("warmup")) plan.equilibration = in.count("warmup", 0, 0, kMaxSweeps);
}

}  // namespace

Settings resolve(const std::string& command, const OptionValues& options, int ranks,
                 std::uint64_t default_seed) {
  Settings settings;
  settings.command = command;
  Resolver in(command, options, settings.resolved);
  const System& system = settings.ensemble.system = resolve_system(in);
  resolve_trial(in, settings);
  settings.model = settings.resolved;
  settings.warnings = cautions(system, settings.trial);
  settings.ensemble.seed = in.count("seed", default_seed, 0, UINT64_MAX);
  if (!in.is_auto("simd")) {
    settings.ensemble.instruction_set =
        Engine(system, settings.trial, in.text("simd", "")).instruction_set();
  }
  if (command == "check") {
    settings.ensemble.chains = system.particles > 30 ? kGroupSize : 4 * kGroupSize;
    return settings;
  }
  command == "dmc" ? resolve_dmc(in, settings, ranks) : resolve_vmc(in, settings, ranks);
  settings.checkpoint_every =
      parse_duration(in.text("checkpoint-every", "300"), "--checkpoint-every");
  if (in.has("max-time")) settings.max_time = parse_duration(options.at("max-time"), "--max-time");
  if (settings.max_time == 0.0)
    throw InputError("--max-time: 0 leaves no time to work; give more, or leave it out");
  return settings;
}

OptionValues resumed_options(const OptionValues& stored, const OptionValues& given) {
  OptionValues options = stored;
  if (given.contains("samples") || given.contains("target-error")) {
    options.erase("samples");
    options.erase("target-error");
  }
  for (const auto& [name, value] : given) {
    if (!option_named(name, name).applies_to("resume") &&
        !(stored.contains(name) && stored.at(name) == value)) {
      throw InputError(fmt::format(
          "--{} cannot change when a job is resumed; leave it out, or start a new job", name));
    }
    options[name] = value;
  }
  if (given.contains("samples") && stored.contains("samples") &&
      parse_count(given.at("samples"), "--samples") <
          parse_count(stored.at("samples"), "samples")) {
    throw InputError(
        fmt::format("--samples: the job already has {} as its goal; give more, or leave it out",
                    stored.at("samples")));
  }
  return options;
}

}  // namespace driftwalk
