#include "cli/sweep_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <random>

#include "cli/options.hpp"
#include "cli/parameters.hpp"
#include "cli/resolve.hpp"
#include "cli/sweep_syntax.hpp"
#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "system/ranges.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

/// The points' errors must be independent, as they add up in differences of energies.
std::uint64_t seed_of_step(std::uint64_t seed, std::uint64_t point, std::uint64_t step) {
  std::seed_seq mixer{seed & UINT32_MAX, seed >> 32, point, step};
  std::array<std::uint32_t, 2> halves{};
  mixer.generate(halves.begin(), halves.end());
  return std::uint64_t{halves[1]} << 32 | halves[0];
}

/// The system and the kind of trial function.
OptionValues form_of(Settings settings) {
  for (const auto& [name, value] : parameter_options(settings.trial)) settings.of_model.erase(name);
  settings.of_model.erase("found");
  return settings.of_model;
}

}  // namespace

SweepPlan::SweepPlan(JobRecord record, Models& models)
    : models_(models),
      record_(std::move(record)),
      grid_(parse_sweep_grid(record_.options.at("vary"), record_.options.at("steps"), warnings_)),
      seed_(varies("seed") ? 0 : parse_count(record_.options.at("seed"), "--seed")) {
  const std::uint64_t ranks = parse_count(record_.options.at("nominal-ranks"), "--nominal-ranks");
  require_between("--nominal-ranks", ranks, std::uint64_t{1}, std::uint64_t{1'000'000});
  ranks_ = static_cast<int>(ranks);
  for (const char* name : {"output", "json", "max-time", "previous"}) record_.options.erase(name);
}

SweepPlan SweepPlan::of_request(JobRecord request, int ranks, std::uint64_t default_seed,
                                Models& models) {
  request.drop_defaults();
  if (!request.options.contains("vary")) {
    throw InputError(
        "sweep needs --vary KEY=LIST, as in --vary omega=0.1,0.5,1 or --vary particles=2:13");
  }
  request.options.emplace("steps", "optimize");
  request.options.emplace("seed", std::to_string(default_seed));
  request.options.emplace("nominal-ranks", std::to_string(ranks));
  if (request.options.contains("parameters"))  // it may be resumed from anywhere
    request.options["parameters"] = fs::absolute(request.options["parameters"]);
  return {std::move(request), models};
}

SweepPlan SweepPlan::resumed(const OptionValues& given) const {
  for (const auto& [name, value] : given) {
    if (!varies(name)) continue;
    throw InputError(fmt::format(
        "--{} is what this sweep varies; leave it out, or resume one of its points", name));
  }
  SweepPlan plan(resumed_job(record_, given), models_);
  // A value that no step can take must not reach the record.
  if (plan.record().options != record_.options)
    plan.settings_of(plan.preview_at(0, grid_.last_step()));
  return plan;
}

bool SweepPlan::varies(const std::string& key) const {
  return std::ranges::count(grid_.axes, key, &SweepGrid::Axis::key) > 0;
}

OptionValues SweepPlan::options_at(std::size_t point, std::size_t step) const {
  const std::string& command = grid_.steps[step];
  OptionValues options = record_.options;
  options["seed"] = std::to_string(seed_of_step(seed_, point, step));
  if (record_.usual_recipe() != kRecipe) options["recipe"] = std::to_string(record_.usual_recipe());
  for (const SweepGrid::Axis& axis : grid_.axes) options[axis.key] = axis.values[point];
  std::erase_if(options, [&](const auto& option) {
    return !option_named(option.first, option.first).applies_to(command);
  });
  // A time step that suits diffusion is far too short for the Langevin move.
  if (command != "dmc" && std::ranges::count(grid_.steps, "dmc") > 0) options.erase("time-step");
  return options;
}

Settings SweepPlan::settings_of(const JobRecord& job) const {
  return resolve(job, ranks_, 0, models_);
}

JobRecord SweepPlan::with_parameters_adopted(JobRecord job) const {
  std::vector<std::string> ignored;
  if (job.options.contains("parameters")) adopt_parameters(job, models_, ignored);
  return job;
}

JobRecord SweepPlan::cold_job(std::size_t point, std::size_t step) const {
  return with_parameters_adopted({grid_.steps[step], options_at(point, step)});
}

/// A sweep over the search's own settings, such as its seed or its start, compares searches.
bool SweepPlan::may_start_warm() const {
  if (record_.options.contains("cold-start") && record_.options.at("cold-start") == "true")
    return false;
  const OptionValues form = form_of(settings_of(cold_job(0, 0)));
  const OptionValues options = options_at(0, 0);
  return std::ranges::all_of(grid_.axes, [&](const SweepGrid::Axis& axis) {
    return form.contains(axis.key) || !options.contains(axis.key);
  });
}

/// Nothing if the parameters do not carry over, or would bring along more than themselves.
std::optional<JobRecord> SweepPlan::warm_job(std::size_t point, const fs::path& parameters) const {
  const Settings cold = settings_of(cold_job(point, 0));
  JobRecord job{grid_.steps[0], options_at(point, 0)};
  for (const auto& [name, value] : parameter_options(cold.trial)) job.options.erase(name);
  job.options["parameters"] = parameters;
  try {
    job = with_parameters_adopted(job);
    if (form_of(settings_of(job)) != form_of(cold)) return {};
  } catch (const InputError&) {
    return {};
  }
  return job;
}

JobRecord SweepPlan::follower_job(std::size_t point, std::size_t step) const {
  JobRecord job{grid_.steps[step], options_at(point, step)};
  for (const auto& [name, value] : settings_of(cold_job(point, 0)).of_model)
    job.options.erase(name);
  job.options.erase("parameters");
  return job;
}

JobRecord SweepPlan::job_at(std::size_t point, std::size_t step, const fs::path& directory,
                            std::optional<std::size_t> neighbour) const {
  if (!optimizes()) return cold_job(point, step);
  if (step > 0) {
    JobRecord job = follower_job(point, step);
    job.options["parameters"] = directory / grid_.directory(point, 0);
    return with_parameters_adopted(job);
  }
  if (neighbour && may_start_warm()) {
    if (auto job = warm_job(point, directory / grid_.directory(*neighbour, 0))) return *job;
  }
  return cold_job(point, 0);
}

JobRecord SweepPlan::preview_at(std::size_t point, std::size_t step) const {
  if (!optimizes() || step == 0) return cold_job(point, step);
  JobRecord job = follower_job(point, step);
  job.options.merge(settings_of(cold_job(point, 0)).of_model);
  return job;
}

void SweepPlan::keep_only(const OptionNames& used) {
  for (const SweepGrid::Axis& axis : grid_.axes) {
    if (!used.contains(axis.key)) {
      throw InputError(fmt::format(
          "--vary: {} has no effect with the other settings; change them, or vary another option",
          axis.key));
    }
  }
  OptionNames own{"vary", "steps", "nominal-ranks", "parameters"};
  if (optimizes()) own.insert("cold-start");
  std::erase_if(record_.options, [&](const auto& option) {
    return varies(option.first) || !(used.contains(option.first) || own.contains(option.first));
  });
}

}  // namespace driftwalk
