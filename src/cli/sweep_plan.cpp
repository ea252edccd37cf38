#include "cli/sweep_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <random>

#include "cli/constants.hpp"
#include "cli/laboratory.hpp"
#include "cli/options.hpp"
#include "cli/parameters.hpp"
#include "cli/resolve.hpp"
#include "cli/sweep_syntax.hpp"
#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "model/solved_pair.hpp"
#include "orbitals/states/dot_state.hpp"
#include "system/ranges.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

void let_first_twist_stand_for_all(OptionValues& options) {
  if (asks_for_twists(options)) options["twist-number"] = "1";
}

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
  for (const char* name : {"found", "network-form"}) settings.of_model.erase(name);
  return settings.of_model;
}

/// Whether a single determinant would blur the spin, by more than a gap can bear.
bool needs_exact_spin(const Model& model, bool spin_varies) {
  constexpr int kMostParticles = 8;
  // A field brings that by itself.
  if (!model.is_fermionic() || !model.interacts() || is_round_dot(model) || has_gauge(model))
    return false;
  if (model.is_periodic()) return false;  // it has no sums of determinants
  if (model.has_nuclei()) return spin_varies && model.particles == 2;
  return model.particles <= kMostParticles && (spin_varies || model.wells().size() > 1);
}

}  // namespace

SweepPlan::SweepPlan(JobRecord record, Models& models)
    : models_(models),
      record_(std::move(record)),
      grid_(parse_sweep_grid(record_, warnings_)),
      seed_(varies("seed") ? 0 : parse_count(record_.options.at("seed"), "--seed")) {
  const std::uint64_t ranks = parse_count(record_.options.at("nominal-ranks"), "--nominal-ranks");
  require_between("--nominal-ranks", ranks, std::uint64_t{1}, std::uint64_t{1'000'000});
  ranks_ = static_cast<int>(ranks);
  for (const char* name : {"output", "json", "max-time", "previous"}) record_.options.erase(name);
}

SweepPlan SweepPlan::of_request(JobRecord request, int ranks, std::uint64_t default_seed,
                                Models& models) {
  request.drop_defaults();
  const bool is_gap = request.command == "gap";
  const bool is_sweep = request.command == "sweep";
  if (asks_for_twists(request.options)) request.options.emplace("twists", "16");
  if (is_sweep && !request.options.contains("vary")) {
    throw InputError(
        "sweep needs --vary KEY=LIST, as in --vary omega=0.1,0.5,1 or --vary particles=2:13");
  }
  if (is_sweep)
    request.options.emplace("steps", request.options.contains("between") ? "gap" : "optimize");
  if (is_gap && !request.options.contains("parameters")) request.options.emplace("trial", "best");
  request.options.emplace("seed", std::to_string(default_seed));
  request.options.emplace("nominal-ranks", std::to_string(ranks));
  if (request.options.contains("parameters"))  // it may be resumed from anywhere
    request.options["parameters"] = fs::absolute(request.options["parameters"]);
  SweepPlan plan(std::move(request), models);
  if (!is_gap) return plan;
  plan.choose_states();
  JobRecord record = plan.record_;
  record.options.emplace("estimator", plan.gains_from_dmc() ? "dmc" : "vmc");
  return {std::move(record), models};
}

/// It has nothing to add to a function that is all but exact, and is no bound for an excited state.
bool SweepPlan::gains_from_dmc() const {
  bool gains = false;
  for (std::size_t side = 0; side < grid_.size(); ++side) {
    const ModelPtr model = settings_of(cold_job(side, 0)).ensemble.model;
    if (model->excited.value_or(0) > 0) return false;
    gains = gains || ((model->interacts() || model->has_nuclei()) && !is_solved_pair(*model));
  }
  return gains;
}

/// A gap is between the lowest states that its options leave open.
void SweepPlan::choose_states() {
  const OptionValues given = options_at(0, 0);
  for (const char* name : {"state", "excited", "angular-momentum", "occupation", "parameters",
                           "recipe", "orbitals", "coefficients"}) {
    if (given.contains(name)) return;
  }
  bool lacks_state = false, blurs_spin = false;
  for (std::size_t side = 0; side < grid_.size(); ++side) {
    const Settings settings = settings_of(cold_job(side, 0));
    lacks_state = lacks_state || settings.lacks_state;
    blurs_spin = blurs_spin || needs_exact_spin(settings.model(), varies("spin"));
  }
  if (lacks_state) {
    record_.options["state"] = "ground";
  } else if (blurs_spin) {
    record_.options["excited"] = "0";
  }
}

SweepPlan SweepPlan::gap_at(std::size_t point) const {
  return of_request({"gap", options_at(point, 0)}, ranks_, 0, models_);
}

SweepPlan SweepPlan::average_at(std::size_t point, std::size_t step,
                                const fs::path& directory) const {
  JobRecord job{grid_.steps[step], options_at(point, step)};
  if (step > 0 && optimizes()) {
    for (const char* start : {"coefficients", "network-weights"}) job.options.erase(start);
    job.options["parameters"] = directory / grid_.directory(point, 0);
  }
  return of_request(job, ranks_, 0, models_);
}

bool SweepPlan::has_averages() const {
  return !grid_.has_gaps() && asks_for_twists(record_.options) && !varies("twist-number");
}

SweepPlan SweepPlan::resumed(const OptionValues& given) const {
  for (const auto& [name, value] : given) {
    if (!varies(name)) continue;
    throw InputError(
        fmt::format("--{} is what this {} varies; leave it out, or resume one of its points", name,
                    record_.command));
  }
  SweepPlan plan(resumed_job(record_, given), models_);
  // A value that no step can take must not reach the record.
  if (plan.record().options != record_.options) {
    const SweepPlan probe = grid_.has_gaps() ? plan.gap_at(0) : plan;
    probe.settings_of(probe.preview_at(0, probe.grid().last_step()));
  }
  return plan;
}

bool SweepPlan::varies(const std::string& key) const {
  return std::ranges::any_of(grid_.axes, [&](const SweepGrid::Axis& axis) {
    return axis.key == key && !axis.is_constant;
  });
}

OptionValues SweepPlan::options_at(std::size_t point, std::size_t step) const {
  const std::string& command = grid_.steps[step];
  OptionValues options = record_.options;
  options["seed"] = std::to_string(seed_of_step(seed_, point, step));
  if (record_.usual_recipe() != kRecipe) options["recipe"] = std::to_string(record_.usual_recipe());
  for (const SweepGrid::Axis& axis : grid_.axes) {
    if (axis.is_constant) {
      set_constants({{lower_case(axis.key), parse_real(axis.values[point], axis.key)}}, options);
    } else {
      drop_twins({{axis.key, ""}}, options);
      options[axis.key] = axis.values[point];
    }
  }
  if (is_gap() && options.contains("target-error")) {
    // The sides add in quadrature, and leave room for what the trial functions leave open.
    const double share = step == grid_.last_step() ? 0.5 : 2;
    options["target-error"] =
        fmt::format("{:.12g}", share * parse_real(options["target-error"], "--target-error"));
  }
  if (is_average() && options.contains("target-error")) {  // half of it is left for the spread
    const double share = std::sqrt(static_cast<double>(grid_.size()) / 2);
    options["target-error"] =
        fmt::format("{:.12g}", share * parse_real(options["target-error"], "--target-error"));
  }
  if (!grid_.has_gaps()) options.erase("nominal-ranks");
  std::erase_if(options, [&](const auto& option) {
    return !option_named(option.first, option.first).applies_to(command);
  });
  // A time step that suits diffusion is far too short for the Langevin move.
  if (command != "dmc" && std::ranges::count(grid_.steps, "dmc") > 0) options.erase("time-step");
  return options;
}

Settings SweepPlan::settings_of(JobRecord job) const {
  let_first_twist_stand_for_all(job.options);
  return resolve(job, ranks_, 0, models_);
}

JobRecord SweepPlan::with_parameters_adopted(JobRecord job) const {
  std::vector<std::string> ignored;
  if (!job.options.contains("parameters")) return job;
  let_first_twist_stand_for_all(job.options);
  if (job.options.contains("twist-number")) {  // an average has parameters for each twist
    const fs::path own =
        fs::path(job.options["parameters"]) / ("twist-number=" + job.options["twist-number"]);
    if (std::error_code error; fs::exists(own, error)) job.options["parameters"] = own;
  }
  adopt_parameters(job, models_, ignored);
  return job;
}

JobRecord SweepPlan::cold_job(std::size_t point, std::size_t step) const {
  return with_parameters_adopted({grid_.steps[step], options_at(point, step)});
}

/// A sweep over the search's own settings, such as its seed or its start, compares searches.
bool SweepPlan::may_start_warm() const {
  if (is_gap()) return false;  // its sides are different states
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
  for (const auto& [name, value] : settings_of(cold_job(point, 0)).of_model) {
    if (name != "define") job.options.erase(name);  // observables may have further constants
  }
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

void SweepPlan::keep_only(const OptionNames& used, const Constants& constants) {
  for (const SweepGrid::Axis& axis : grid_.axes) {
    if (axis.is_constant ? constants.contains(lower_case(axis.key)) : used.contains(axis.key))
      continue;
    throw InputError(fmt::format(
        "--{}: {} has no effect with the other settings; change them, or vary another option",
        is_gap() ? "between" : "vary", axis.key));
  }
  OptionNames own{"nominal-ranks", "parameters"};
  if (asks_for_twists(record_.options)) own.insert("twists");
  if (!is_gap()) own.insert({"vary", "across", "steps"});
  if (is_gap() || grid_.has_gaps()) own.insert({"between", "estimator"});
  if (optimizes() && !is_gap()) own.insert("cold-start");
  std::erase_if(record_.options, [&](const auto& option) {
    return varies(option.first) || !(used.contains(option.first) || own.contains(option.first));
  });
}

}  // namespace driftwalk
