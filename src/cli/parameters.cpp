#include "cli/parameters.hpp"

#include <algorithm>
#include <optional>

#include "cli/input_file.hpp"
#include "cli/laboratory.hpp"
#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "hamiltonian/catalogue.hpp"
#include "trial/warm_start.hpp"

namespace driftwalk {
namespace {

/// Parameters mean nothing for a system that differs in one of these.
constexpr std::string_view kKindOfSystem[] = {"system", "dim", "statistics", "interaction"};

/// What these options of the model amount to in a job that does not record them.
constexpr const char* kNone = "none";
constexpr std::pair<const char*, const char*> kWhenAbsent[] = {
    {"angular-momentum", kNone}, {"excited", kNone}, {"field", "0"}, {"field-tesla", "0"}};

/// They give units, and the Zeeman energy, which no parameter depends on.
constexpr std::string_view kOfMaterial[] = {"material", "effective-mass", "dielectric"};

JobRecord read_parameters(const fs::path& given, std::vector<std::string>& warnings) {
  std::error_code ignored;
  const bool is_directory = fs::is_directory(given, ignored);
  const fs::path path = is_directory ? given / "parameters.ini" : given;
  const auto refuse = [&](const char* cause) {
    throw InputError(
        fmt::format("--parameters: {} {}; name the result directory, or the parameters.ini, of an "
                    "optimize that has found its parameters",
                    quoted(given), cause));
  };
  if (!fs::exists(path, ignored)) refuse(is_directory ? "has no parameters.ini" : "does not exist");
  JobRecord stored = read_input_file(path, "", {}, warnings);
  // The input.ini of an optimize holds where its search began.
  if (!is_directory && stored.options.contains("seed")) refuse("is the input of a job");
  return stored;
}

System system_of(JobRecord job, Models& models) {
  Settings settings;
  job.command = "optimize";
  Resolver in(job, settings.resolved, models);
  resolve_system(in, settings);
  return settings.model();
}

Settings settings_of(JobRecord job, Models& models) {
  Settings settings;
  settings.command = job.command = "optimize";
  Resolver in(job, settings.resolved, models);
  resolve_model(in, settings);
  return settings;
}

/// The job's own options over the stored ones. One in laboratory units replaces its twin.
void merge_stored(JobRecord& job, JobRecord stored) {
  drop_twins(job.options, stored.options);
  if (job.options.contains("rs")) stored.options.erase("density");
  if (job.options.contains("density")) stored.options.erase("rs");
  if (job.options.contains("twist")) stored.options.erase("twist-number");
  if (job.options.contains("define")) {
    set_constants(constants_in(job.options), stored.options);
    job.options.erase("define");
  }
  // A material brings its own.
  if (job.options.contains("material") && stored.defaults.contains("g-factor"))
    stored.options.erase("g-factor");
  for (const auto& [name, value] : stored.options) {
    if (job.options.emplace(name, value).second && stored.defaults.contains(name))
      job.defaults.insert(name);
  }
}

void erase_all(JobRecord& from, const OptionValues& options) {
  for (const auto& [name, value] : options) from.options.erase(name);
}

/// What another system shares with the stored one: the choices that the user made for it.
JobRecord choices_in(JobRecord stored, const Settings& best) {
  stored.drop_defaults();
  erase_all(stored, parameter_options(best.trial));
  stored.options.erase("recipe");
  // What is best for the new system may have other parts.
  if (best.of_model.at("trial") != "simple") erase_all(stored, part_options(best.trial));
  return stored;
}

/// "system" or "interaction", if the option stands for an entry of theirs; else empty.
std::string kind_implied_by(const std::string& option) {
  if (std::ranges::count(catalogue().confinements, option, &Confinement::implied_by) > 0)
    return "system";
  if (std::ranges::count(catalogue().interactions, option, &Interaction::implied_by) > 0)
    return "interaction";
  return "";
}

/// Parameters suit any twist nearly as well as their own.
bool is_of_twist(const std::string& option) { return option.starts_with("twist"); }

struct Change {
  std::string name;
  std::string cause;  // as in "was optimised for ..."
  bool is_of_kind;
};

/// The first of the job's options that changes the kind of system, or else the system, or else the
/// trial function.
std::optional<Change> change_in(const JobRecord& job, const JobRecord& stored, const Settings& best,
                                Models& models) {
  OptionValues model = best.of_model;
  for (const auto& [name, value] : kWhenAbsent) model.emplace(name, value);
  drop_twins(best.of_model, model);
  model.erase("define");  // some may be for observables
  const OptionValues parameters = parameter_options(best.trial);
  std::vector<Change> changes;
  for (const auto& [name, value] : job.options) {
    if (!model.contains(name) || parameters.contains(name) || name == "found" ||
        is_of_twist(name) || (model.at(name) != kNone && same_value(name, value, model.at(name)))) {
      continue;
    }
    changes.push_back({name, fmt::format("--{} {}, not {}", name, model.at(name), printable(value)),
                       std::ranges::count(kKindOfSystem, name) > 0});
  }
  // Whether an option that the model lacks has an effect shows only in the system.
  for (const auto& [name, value] : job.options) {
    if (model.contains(name) || !is_system_option(name) || is_of_twist(name)) continue;
    if (const std::string kind = kind_implied_by(plain_name(name));
        !kind.empty() && model.at(kind) != "formula" && model.at(kind) != "periodic") {
      changes.push_back(
          {name, fmt::format("--{} {}, which has no --{}", kind, model.at(kind), name), true});
    } else if (changes.empty() && std::ranges::count(kOfMaterial, name) == 0) {
      JobRecord probe = job;
      merge_stored(probe, stored);
      System other = system_of(probe, models);
      other.g_factor = best.model().g_factor;
      if (other != best.model()) changes.push_back({name, "another --" + name, false});
    }
  }
  if (changes.empty()) return {};
  return std::ranges::max(changes, {}, [](const Change& change) {
    return std::pair{change.is_of_kind, is_system_option(change.name)};
  });
}

}  // namespace

void adopt_parameters(JobRecord& job, Models& models, std::vector<std::string>& warnings) {
  const fs::path path = job.options.extract("parameters").mapped();
  JobRecord stored = read_parameters(path, warnings);
  const Settings best = settings_of(stored, models);
  job.drop_defaults();
  OptionNames found = found_in(stored.options);
  std::erase_if(found, [&](const std::string& name) { return job.options.contains(name); });
  set_found(found, stored.options);

  const bool optimizes = job.command == "optimize";
  const bool asks_for_state = optimizes && job.options.contains("state");
  const std::optional<Change> change =
      asks_for_state ? std::nullopt : change_in(job, stored, best, models);
  if (change && (change->is_of_kind || !optimizes)) {
    throw InputError(fmt::format(
        "--parameters: {} was optimised for {}; leave --{} out, or {}", quoted(path), change->cause,
        change->name,
        change->is_of_kind ? "leave --parameters out"
                           : "start a new search from it with 'driftwalk optimize --parameters'"));
  }
  if (!change && !asks_for_state) return merge_stored(job, stored);

  stored = choices_in(stored, best);
  if (asks_for_state) erase_all(stored, state_options(best.model()));
  if (asks_for_state || is_system_option(change->name)) {  // what was found is found again
    for (const std::string& name : found) stored.options.erase(name);
    stored.options.erase("found");
    if (found.contains("spin") || found.contains("angular-momentum"))
      job.options["state"] = "ground";
  }
  merge_stored(job, stored);
  if (job.options.contains("state")) return;  // each state starts afresh
  const Settings fresh = settings_of(job, models);
  job.options.merge(
      parameter_options(warm_start(best.model(), best.trial, fresh.model(), fresh.trial)));
}

}  // namespace driftwalk
