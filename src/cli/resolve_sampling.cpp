// The options of the moves, of a run's length and of the search.

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kMaxSamples = 1'000'000'000'000'000'000;

SamplingPlan resolve_sampling(Resolver& in, const Model& model) {
  SamplingPlan plan;
  if (in.text("sampler", "langevin") == "metropolis") {
    plan.sampler = Sampler::metropolis;
    if (!in.is_auto("step-length")) plan.step = in.real("step-length", 0, 1e-9, 1e9);
  } else {
    if (!in.is_auto("time-step")) plan.step = resolve_time_steps(in, model, 1)[0];
    plan.friction = in.text("friction", "") == "inf"
                        ? kOverdamped
                        : in.real("friction", default_friction(model), 1e-9, 1e12);
  }
  return plan;
}

}  // namespace

std::vector<double> resolve_time_steps(Resolver& in, const Model& model, std::size_t most) {
  std::vector<double> steps = parse_list(in.text("time-step", ""), "--time-step");
  for (const double step : steps) {
    const double unit = model.shortest_time();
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

std::uint64_t default_samples(const Settings& settings) {
  const Model& model = settings.model();
  const double samples = (!settings.trial.has_closed_form() || settings.state_search ? 2e6 : 2e7) *
                         std::pow(2.0 / std::max(model.particles, 2), 1.3);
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
  const Model& model = settings.model();
  const std::uint64_t one_each = std::uint64_t{kGroupSize} * ranks;
  const bool searches_network = settings.form.has_network && settings.command == "optimize";
  const std::uint64_t chains = settings.ensemble.chains = in.count(
      "chains",
      searches_network ? std::max(kNetworkBatch / 4, one_each) : one_each * groups_at_once(model),
      1, kMaxChains);
  const std::uint64_t usual = default_samples(settings) / (settings.command == "scan" ? 100 : 1);
  VmcPlan& plan = settings.vmc;
  plan.sampling = resolve_sampling(in, model);
  plan.length = resolve_length(in, chains, std::max(usual, 512 * chains));
  if (!in.is_auto("warmup")) plan.sampling.warmup = in.count("warmup", 0, 0, kMaxSweeps);
  plan.histograms = resolve_histograms(in);
  plan.observables = resolve_observables(in, settings);
  OptimizerPlan& optimizer = settings.optimizer;
  optimizer.method = in.text("method", optimizer.method);
  optimizer.objective =
      in.text("objective", "energy") == "energy" ? Objective::energy : Objective::variance;
  if (searches_network && optimizer.objective == Objective::variance)
    throw InputError(
        "--objective: the search for a network lowers the energy; leave --objective out, or use "
        "--trial best");
  optimizer.max_iterations =
      static_cast<int>(in.count("max-iterations", optimizer.max_iterations, 1, 100000));
  optimizer.production_samples = static_cast<double>(plan.length.sweeps * chains);
  optimizer.target_error = plan.length.target_error;
}

}  // namespace driftwalk
