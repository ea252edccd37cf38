#include "cli/parameters_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "cli/options.hpp"
#include "driftwalk/error.hpp"
#include "drivers/result_directory.hpp"
#include "drivers/saved_input.hpp"
#include "text/ini_file.hpp"

namespace driftwalk {
namespace {

/// The keys that no default can stand in for: what the user chose, and what the search found.
/// Nothing unless the directory is that of an optimize.
std::optional<OptionNames> essential_keys(const fs::path& directory) {
  JobRecord job;
  try {
    job = read_job_record(directory);
  } catch (const InputError&) {
    return {};
  }
  if (job.command != "optimize") return {};
  const OptionNames of_model = options_of("check");
  OptionNames keys{"alpha"};
  for (const auto& [name, value] : job.options) {
    const bool is_found = name == "beta" || name == "coefficients";
    if (is_found || (of_model.contains(name) && !job.defaults.contains(name))) keys.insert(name);
  }
  if (job.options.contains("state") && job.options["statistics"] != "bosons") keys.insert("spin");
  if (job.options.contains("network-form")) keys.insert("network-weights");
  for (const char* name : {"seed", "simd"}) keys.erase(name);
  return keys;
}

}  // namespace

/// A saved file has the essential keys in alphabetical order, then the defaults, and last their
/// checksums. Format 1 has neither of those.
void require_whole_parameters(const fs::path& path, std::vector<std::string>& warnings) {
  OptionValues entries;
  for (const IniEntry& entry : read_ini(path)) entries[entry.key] = entry.value;
  if (entries.contains(kDefaultsKey)) return;
  const auto version = entries.extract("format-version");
  if (version.empty() && !entries.empty()) return;  // It was written by hand.
  const bool had_checksums = !version.empty() && version.mapped() != "1";

  const fs::path directory = path.has_parent_path() ? path.parent_path() : ".";
  const std::optional<OptionNames> keys = essential_keys(directory);
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format(
        "{} seems cut short, as it ends {}; if that is your own edit, delete its line "
        "format-version, and otherwise {}",
        quoted(path), cause,
        keys ? "write it again with: driftwalk resume " + shell_word(directory) : "copy it again"));
  };
  if (keys) {
    const auto lost = entries.empty() ? keys->begin() : keys->upper_bound(entries.rbegin()->first);
    if (lost != keys->end()) refuse(fmt::format("before its job's '{}'", *lost));
  }
  if (!had_checksums) return;
  // UTF-16 has a zero byte after the line break.
  const std::string text = read_file(path);
  if (text.find_last_of("\r\n") != text.find_last_not_of('\0')) refuse("in the middle of a line");
  if (keys) return;
  warnings.push_back(
      fmt::format("{} lacks its last line, '{} = ...', so it may be cut short; see that it has the "
                  "whole system",
                  quoted(path), kDefaultsKey));
}

bool has_sound_parameters(const fs::path& directory) {
  try {
    std::vector<std::string> ignored;
    require_whole_parameters(directory / "parameters.ini", ignored);
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace driftwalk
