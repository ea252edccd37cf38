#include "cli/resolve.hpp"

#include <algorithm>

#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

void resolve_job(Resolver& in, Settings& settings, int ranks, std::uint64_t default_seed) {
  resolve_model(in, settings);
  const Model& model = settings.model();
  settings.ensemble.seed = in.count("seed", default_seed, 0, UINT64_MAX);
  if (!in.is_auto("simd")) {
    settings.ensemble.instruction_set =
        Engine(model, settings.trial, in.text("simd", "")).instruction_set();
  }
  if (settings.command == "check") {
    settings.ensemble.chains = model.particles > 30 ? kGroupSize : 4 * kGroupSize;
    return;
  }
  if (settings.command == "optimize" && !settings.state_search)
    settings.candidates = sharings_of(model);
  settings.command == "dmc" ? resolve_dmc(in, settings, ranks) : resolve_vmc(in, settings, ranks);
  settings.checkpoint_every =
      parse_duration(in.text("checkpoint-every", "300"), "--checkpoint-every");
}

/// What was not chosen, or left to "auto" and given a value. The seed and the number of chains come
/// from the machine and not from other settings, so they could not be derived again. Nor could the
/// automatic projection, which saved walkers would turn into branching.
OptionNames defaults_of(const JobRecord& job, const Resolver& in, const OptionValues& resolved) {
  OptionNames defaults;
  for (const auto& [name, value] : resolved) {
    if (name == "seed" || name == "chains" || name == "walkers") continue;
    if (name == "projection" && value == "auto") continue;
    if (!in.is_chosen(name) || (job.options.at(name) == "auto" && value != "auto"))
      defaults.insert(name);
  }
  return defaults;
}

}  // namespace

Settings resolve(const JobRecord& job, int ranks, std::uint64_t default_seed, Models& models) {
  Settings settings;
  settings.command = job.command;
  Resolver in(job, settings.resolved, models);
  resolve_job(in, settings, ranks, default_seed);
  settings.defaults = defaults_of(job, in, settings.resolved);
  for (const auto& [name, value] : constants_in(job.options)) {
    // Without any that is used, the whole option is said to have no effect.
    if (settings.resolved.contains("define") && !constants_in(settings.resolved).contains(name))
      settings.warnings.push_back(
          fmt::format("--define {} has no effect: no formula uses it", name));
  }
  settings.usable = options_of(job.command);
  if (in.has("max-time")) settings.max_time = max_time_of(job.options);
  return settings;
}

std::optional<double> max_time_of(const OptionValues& options) {
  if (!options.contains("max-time")) return {};
  const double seconds = parse_duration(options.at("max-time"), "--max-time");
  if (seconds == 0)
    throw InputError("--max-time: 0 leaves no time to work; give more, or leave it out");
  return seconds;
}

JobRecord resumed_job(const JobRecord& stored, const OptionValues& given) {
  JobRecord job = stored;
  // The job may come from another build or processor. Its summary will name both sets.
  if (job.options.contains("simd") &&
      std::ranges::count(instruction_sets(), job.options["simd"]) == 0)
    job.options["simd"] = "auto";
  if (given.contains("samples") || given.contains("target-error")) {
    job.options.erase("samples");
    job.options.erase("target-error");
  }
  for (const auto& [name, value] : given) {
    if (option_named(name, name).applies_to("resume")) {
      job.options[name] = value;
      job.defaults.erase(name);
    } else if (!stored.options.contains(name) ||
               !same_value(name, stored.options.at(name), value)) {
      throw InputError(fmt::format(
          "--{} cannot change when a job is resumed; leave it out, or start a new job", name));
    }
  }
  if (given.contains("samples") && stored.options.contains("samples") &&
      parse_count(given.at("samples"), "--samples") <
          parse_count(stored.options.at("samples"), "samples")) {
    throw InputError(
        fmt::format("--samples: the job already has {} as its goal; give more, or leave it out",
                    stored.options.at("samples")));
  }
  return job;
}

}  // namespace driftwalk
