#include "cli/input_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "cli/constants.hpp"
#include "cli/laboratory.hpp"
#include "cli/option_values.hpp"
#include "cli/parameters_file.hpp"
#include "driftwalk/error.hpp"
#include "drivers/saved_input.hpp"
#include "io/json.hpp"
#include "text/ini_file.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

// Format 1 saved a default just like a choice, and so does a file that has lost its checksums. Its
// values all hold, but a system that lost a symmetry because of that gets a warning.

struct Tie {
  const char* follower;
  const char* source;
  const char* consequence;
};

constexpr Tie kTies[] = {{"omega-y", "omega", "the trap is not round"},
                         {"omega-z", "omega", "the trap is not round"},
                         {"particles", "charge", "the atom is not neutral"},
                         {"charge", "particles", "the atom is not neutral"}};

/// NaN, which equals nothing, unless the option holds one number.
double number_in(const OptionValues& options, const std::string& name) {
  try {
    return options.contains(name) ? parse_real(options.at(name), name) : NAN;
  } catch (const InputError&) {
    return NAN;
  }
}

/// The options of the job in whose directory the file lies; none if there is no such job.
OptionValues options_beside(const fs::path& path) {
  try {
    return read_checked_text(path.parent_path() / "job.json", kJobFormatVersion, "")
        .content.at("options");
  } catch (const InputError&) {
    return {};
  }
}

/// Whether the two were equal when the file was saved. It may have been edited since, and then its
/// job's record tells, or else the defaults that format 1 derived from omega.
bool was_tied(const Tie& tie, const OptionValues& file, const OptionValues& record) {
  const double value = number_in(file, tie.follower), source = number_in(file, tie.source);
  if (value == source) return true;
  if (number_in(record, tie.follower) == value) return number_in(record, tie.source) == value;
  const auto holds = [&](const char* name, double expected) {
    return std::abs(number_in(file, name) / expected - 1) < 1e-12;
  };
  if (std::string_view(tie.source) != "omega") return false;
  return source < value && file.contains("friction") ? holds("friction", std::sqrt(value))
                                                     : holds("beta", 0.4 * std::cbrt(value));
}

/// Marks the defaults that the file evidently holds, so that they follow in what this job saves.
void review_unmarked(const fs::path& path, const OptionValues& file, const OptionValues& overrides,
                     JobRecord& job, std::vector<std::string>& warnings) {
  const OptionValues record = options_beside(path);
  for (const Tie& tie : kTies) {
    const double value = number_in(file, tie.follower), source = number_in(job.options, tie.source);
    if (std::isnan(value + source) || overrides.contains(tie.follower)) continue;
    if (value == source) {
      if (!job.defaults.contains(tie.source)) job.defaults.insert(tie.follower);
    } else if (was_tied(tie, file, record)) {
      warnings.push_back(
          fmt::format("{0} does not mark its defaults, so it keeps {1} at {2} while {3} is now "
                      "{4}, and {5}; give --{1} too, "
                      "or delete its line from the file",
                      quoted(path), tie.follower, value, tie.source, source, tie.consequence));
    }
  }
  const auto has_lowest_spin = [](const OptionValues& options) {
    return number_in(options, "spin") == std::fmod(number_in(options, "particles"), 2);
  };
  if (overrides.contains("spin")) return;
  if (has_lowest_spin(job.options)) {
    job.defaults.insert("spin");
  } else if (has_lowest_spin(file)) {
    job.options.erase("spin");  // It is impossible for the new number of particles.
  }
}

/// Formats 1 and 2 name neither their recipe nor what a search found. The recipe holds wherever the
/// file still has its parameters, or repeats its job.
void migrate(const fs::path& path, JobRecord& job) {
  const int recipe = job.usual_recipe();
  job.version = kJobFormatVersion;
  if (recipe == kRecipe) return;
  if (job.options.contains("alpha") || !job.defaults.empty()) {
    const bool is_new = job.options.emplace("recipe", std::to_string(recipe)).second;
    if (is_new && (!job.options.contains("alpha") || job.defaults.contains("alpha")))
      job.defaults.insert("recipe");
  }
  const OptionValues record =
      path.filename() == "parameters.ini" ? options_beside(path) : OptionValues();
  if (!record.contains("state")) return;
  OptionNames found;
  for (const char* name : {"spin", "angular-momentum"}) {
    if (job.options.contains(name) && !record.contains(name)) found.insert(name);
  }
  set_found(found, job.options);
}

/// Only `optimize --parameters` searches again.
void warn_of_found_state(const fs::path& path, const OptionValues& file,
                         const OptionValues& overrides, JobRecord& job,
                         std::vector<std::string>& warnings) {
  OptionNames found = found_in(job.options);
  std::erase_if(found, [&](const std::string& name) { return overrides.contains(name); });
  set_found(found, job.options);
  for (const auto& [name, value] : overrides) {
    if (found.empty() || !is_system_option(name) ||
        (file.contains(name) && same_value(name, value, file.at(name))))
      continue;
    warnings.push_back(
        fmt::format("the {} in {} was found for another --{}, and need not be the lowest now; "
                    "search again with 'driftwalk optimize --parameters'",
                    fmt::join(found, " and "), quoted(path), name));
    return;
  }
}

}  // namespace

JobRecord read_input_file(const fs::path& path, const std::string& command,
                          const OptionValues& overrides, std::vector<std::string>& warnings) {
  if (path.filename() == "parameters.ini") require_whole_parameters(path, warnings);
  JobRecord file{command, {}};
  std::string checksums;
  bool was_saved = false;
  OptionNames repeatable;
  for (const OptionInfo& option : option_table()) {
    if (option.syntax == Syntax::definitions) repeatable.insert(option.name);
  }
  for (const IniEntry& entry : read_ini(path, repeatable)) {
    const std::string what =
        fmt::format("{} line {}: {}", printable(path.string()), entry.line, printable(entry.key));
    if (entry.key == "format-version") {
      const std::int64_t version = parse_integer(entry.value, what);
      require_known_version(version, path, kJobFormatVersion);
      file.version = static_cast<int>(version);
      was_saved = true;
    } else if (entry.key == kDefaultsKey) {
      checksums = entry.value;
    } else {
      file.options[entry.key] = checked_value(option_named(entry.key, what), entry.value, what);
    }
  }
  if (file.options.empty()) {
    throw InputError(quoted(path) +
                     " sets no option; write lines such as 'omega = 0.5', or leave the file out");
  }
  drop_twins(overrides, file.options);
  OptionValues changes = overrides;
  if (changes.contains("define") && file.options.contains("define")) {
    changes["define"] = file.options["define"];
    set_constants(constants_in(overrides), changes);
  }
  JobRecord job = overridden(file, checksums, changes);
  if (was_saved && checksums.find("job:") == std::string::npos)
    review_unmarked(path, file.options, overrides, job, warnings);
  migrate(path, job);
  warn_of_found_state(path, file.options, overrides, job, warnings);
  return job;
}

}  // namespace driftwalk
