#include "cli/parameters.hpp"

#include <algorithm>

#include "cli/input_file.hpp"
#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "model/warm_start.hpp"

namespace driftwalk {
namespace {

/// Parameters mean nothing for a system that differs in one of these.
constexpr std::string_view kKindOfSystem[] = {"system", "dim", "statistics", "interaction"};

/// What these options of the model amount to in a job that does not record them.
constexpr const char* kNone = "none";
constexpr std::pair<const char*, const char*> kWhenAbsent[] = {
    {"angular-momentum", kNone}, {"field", "0"}, {"field-tesla", "0"}};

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

Settings model_of(JobRecord job) {
  Settings settings;
  settings.command = job.command = "optimize";
  Resolver in(job, settings.resolved);
  resolve_model(in, settings);
  return settings;
}

/// The job's own options over the stored ones.
void merge_stored(JobRecord& job, const JobRecord& stored) {
  for (const auto& [name, value] : stored.options) {
    if (job.options.emplace(name, value).second && stored.defaults.contains(name))
      job.defaults.insert(name);
  }
}

}  // namespace

void adopt_parameters(JobRecord& job, std::vector<std::string>& warnings) {
  const fs::path path = job.options.extract("parameters").mapped();
  JobRecord stored = read_parameters(path, warnings);
  const Settings best = model_of(stored);
  const OptionValues parameters = parameter_options(best.trial);
  job.drop_defaults();

  if (job.options.contains("state") && job.command == "optimize") {  // it takes only the system
    stored.drop_defaults();
    for (const OptionValues& found :
         {parameters, part_options(best.trial), state_options(best.ensemble.system)}) {
      for (const auto& [name, value] : found) stored.options.erase(name);
    }
    return merge_stored(job, stored);
  }

  OptionValues model = best.model;
  for (const auto& [name, value] : kWhenAbsent) model.emplace(name, value);
  bool differs = false;
  for (const auto& [name, value] : job.options) {
    if (!model.contains(name) || parameters.contains(name) ||
        (model.at(name) != kNone && same_value(name, value, model.at(name)))) {
      continue;
    }
    differs = true;
    const bool is_similar = std::ranges::count(kKindOfSystem, name) == 0;
    if (is_similar && job.command == "optimize") continue;
    throw InputError(fmt::format(
        "--parameters: {0} was optimised for --{1} {2}, not {3}; leave --{1} out, or {4}",
        quoted(path), name, model.at(name), printable(value),
        is_similar ? "start a new search from it with 'driftwalk optimize --parameters'"
                   : "leave --parameters out"));
  }
  if (differs) {
    stored.drop_defaults();
    for (const auto& [name, value] : parameters) stored.options.erase(name);
    // What is best for the new system may have other parts.
    if (best.model.at("trial") == "best") {
      for (const auto& [name, value] : part_options(best.trial)) stored.options.erase(name);
    }
  }
  merge_stored(job, stored);
  if (!differs) return;
  const Settings fresh = model_of(job);
  job.options.merge(parameter_options(
      warm_start(best.ensemble.system, best.trial, fresh.ensemble.system, fresh.trial)));
}

}  // namespace driftwalk
