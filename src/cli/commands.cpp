#include "cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>
#include <random>

#include "cli/claims.hpp"
#include "cli/console.hpp"
#include "cli/options.hpp"
#include "cli/report.hpp"
#include "cli/request.hpp"
#include "cli/resolve.hpp"
#include "cli/resources.hpp"
#include "cli/sweep.hpp"
#include "cli/sweep_check.hpp"
#include "cli/sweep_syntax.hpp"
#include "drivers/advice.hpp"
#include "drivers/analyze.hpp"
#include "drivers/check.hpp"
#include "drivers/job.hpp"
#include "drivers/plot.hpp"
#include "drivers/summary.hpp"
#include "drivers/sweep_table.hpp"
#include "hamiltonian/catalogue.hpp"
#include "parallel/signals.hpp"

namespace driftwalk {
namespace {

std::uint64_t seed_from_system() {
  std::random_device device;
  return std::uint64_t{device()} << 32 | device();
}

/// Those from reading the request, and one for each option that goes unused.
std::vector<std::string> request_warnings(const Request& request, const OptionValues& resolved) {
  std::vector<std::string> warnings = request.warnings;
  for (const auto& [name, value] : request.options) {
    if (request.defaults.contains(name)) continue;
    const bool applies = option_named(name, name).applies_to(request.command);
    const bool is_never_recorded =
        resolved.empty() || name == "output" || name == "json" || name == "max-time";
    if (applies && (is_never_recorded || resolved.contains(name))) continue;
    warnings.push_back(
        fmt::format("--{} has no effect {}", name,
                    applies ? "with the other settings" : "on '" + request.command + "'"));
  }
  return warnings;
}

/// Warnings before `first_new_warning` were shown at the start. `last` ends the messages.
void present(const Request& request, const Json& summary, std::size_t first_new_warning = 0,
             const std::optional<Message>& last = {}) {
  std::vector<Message> messages;
  for (std::size_t k = first_new_warning; k < summary["warnings"].size(); ++k)
    messages.push_back({"warning", summary["warnings"][k]});
  if (last) messages.push_back(*last);
  if (request.has_flag("json")) return print_intact(to_text(summary), messages);
  const std::string command = summary["command"];
  print((command == "sweep" ? sweep_report : command == "gap" ? gap_report : report)(summary));
  for (const Message& message : messages) tell(message.kind, message.text);
}

std::string version_text() {
  const std::vector<std::string> sets = instruction_sets();
  return fmt::format("driftwalk {}\n{}\n{}\ninstruction set: {} (available: {})\n",
                     DRIFTWALK_VERSION, World::library_version(), hdf5_version(), sets[0],
                     fmt::join(sets, ", "));
}

/// Only jobs need MPI. This looks at no file, since rank 0 alone need see them.
bool asks_for_a_job(const std::vector<std::string>& words, Models& models) {
  if (words.empty() || (words[0] != "resume" && !option_named("output", "").applies_to(words[0])))
    return false;
  if (std::ranges::count(words, "--help") + std::ranges::count(words, "-h") == 0) return true;
  try {
    return read_request(words, models).command != "help";  // -h may be an option's value
  } catch (const InputError&) {
    return false;
  }
}

/// The commands that take moments and save no state run in one process.
int run_alone(const Request& request, Models& models, std::uint64_t seed) {
  if (request.command == "help" || request.command == "version") {
    print(request.command == "help" ? help_text(request.path) : version_text());
    return kDone;
  }
  if (request.command == "check") {
    Settings settings = resolve(request.job(), 1, seed, models);
    for (const std::string& warning : request_warnings(request, settings.resolved))
      settings.warnings.push_back(warning);
    const Json summary = check(settings);
    present(request, summary);
    return summary["passed"] ? kDone : kFailed;
  }
  if (request.command == "plot") {
    for (const std::string& warning : request_warnings(request, {})) tell("warning", warning);
    return plot(request.path, request.value_or("format", "png"), request.has_flag("json"));
  }
  std::error_code ignored;
  if (const fs::path path = request.path; fs::exists(path / "sweep.dat", ignored) ||
                                          fs::exists(path / "checkpoint/steps.json", ignored)) {
    throw InputError(
        quoted(path) +
        " is a sweep, a gap or a twist average; name the directory of one of its points");
  }
  Json summary = analyze(request.path, request.options);
  add_warnings(summary, request_warnings(request, {}));
  fit_advice(summary, options_of("analyze"));
  present(request, summary);
  return kDone;
}

/// Unlike a failure of the physics, one of the file system is worth another try.
template <class Work>
auto with_advice_to_resume(const fs::path& directory, Work work) {
  const auto advised = [&](const std::exception& error) {
    return std::runtime_error(
        fmt::format("{}; the last checkpoint is intact, so once that is mended, go on with: "
                    "driftwalk resume {}",
                    error.what(), shell_word(directory)));
  };
  try {
    return work();
  } catch (const WriteError& error) {
    throw advised(error);
  } catch (const fs::filesystem_error& error) {
    throw advised(error);
  }
}

Message advice_after_stop(const std::string& reason, const fs::path& directory) {
  return {"interrupted", fmt::format("stopped by {}; go on with: driftwalk resume {}", reason,
                                     shell_word(directory))};
}

/// Carries out a Job or a Sweep, and says how it went. Returns the exit code.
template <class Work>
int execute(World& world, const Request& request, const fs::path& directory,
            const std::vector<std::string>& warnings, Work& work) {
  if (world.is_root()) {
    for (const std::string& warning : warnings) tell("warning", warning);
    tell("results", shell_word(directory));
  }
  const Json summary = with_advice_to_resume(directory, [&] { return work.execute(); });
  const bool finished = summary["status"] == "finished";
  const bool has_failures = !summary.value("failures", Json()).empty();
  if (world.is_root()) {
    std::optional<Message> last;
    if (!finished) {
      last = advice_after_stop(summary["stopped_by"], directory);
    } else if (has_failures) {
      last = {"error",
              fmt::format("{} of {} points failed; to try them again: driftwalk resume {}",
                          summary["failures"].size(),
                          summary["failures"].size() +
                              summary[summary.contains("twists") ? "twists" : "points"].size(),
                          shell_word(directory))};
    }
    present(request, summary, warnings.size(), last);
  }
  world.barrier();  // launchers kill the other ranks once one has left with a code other than 0
  return !finished ? kResumable : has_failures ? kFailed : kDone;
}

int execute_job(World& world, const Request& request, Job& job) {
  const Settings& settings = job.settings();
  if (world.is_root() &&
      groups_for(settings.ensemble.chains) < static_cast<std::uint64_t>(world.size())) {
    tell("note",
         fmt::format("ranks take {0} chains at a time, so some are idle; {1} ranks need {2} chains",
                     kGroupSize, world.size(), kGroupSize * world.size()));
  }
  return execute(world, request, job.directory(), settings.warnings, job);
}

/// The job's directory has its record and no checkpoint, so it starts again when it is resumed.
int report_stopped_setup(World& world, const Request& request, const std::string& command,
                         const fs::path& directory, const SetupStopped& stop) {
  if (world.is_root()) {
    tell("results", shell_word(directory));
    Json summary = new_summary(command, "interrupted");
    summary.update({{"stopped_by", stop.reason}, {"samples", 0}});
    const Message advice = advice_after_stop(stop.reason, directory);
    request.has_flag("json") ? print_intact(to_text(summary), {advice})
                             : tell(advice.kind, advice.text);
  }
  world.barrier();
  return kResumable;
}

/// Its chains settle in this, which may take a while.
void set_up(World& world, std::optional<Job>& job, const Settings& settings,
            const fs::path& directory, const ResultDirectory& claim) {
  world.together([&] { job.emplace(world, settings, directory, claim); });
}

int start_job(World& world, const Request& request, Models& models, std::uint64_t seed) {
  const std::string output = request.value_or("output", "");
  ResultDirectory claim;
  fs::path directory;
  Settings settings;
  std::optional<Job> job;
  try {
    world.together([&] { settings = resolve(request.job(), world.size(), seed, models); });
    for (const std::string& warning : request_warnings(request, settings.resolved))
      settings.warnings.push_back(warning);
    require_resources(world, settings, output);
    directory = claim_new_directory(world, claim, output, settings.record());
    set_up(world, job, settings, directory, claim);
  } catch (const SetupStopped& stop) {
    if (directory.empty()) {  // what is still open is resolved when it is resumed
      JobRecord asked = request.job();
      asked.options.emplace("seed", std::to_string(seed));
      for (const char* name : {"output", "json", "max-time"}) asked.options.erase(name);
      directory = claim_new_directory(world, claim, output, asked);
    }
    return report_stopped_setup(world, request, request.command, directory, stop);
  }
  return execute_job(world, request, *job);
}

int start_sweep(World& world, const Request& request, Models& models, std::uint64_t seed) {
  SweepPlan plan(
      job_from_root(
          world,
          [&] {
            return SweepPlan::of_request(request.job(), world.size(), seed, models).record();
          }),
      models);
  const std::string output = request.value_or("output", "");
  ResultDirectory claim;
  try {
    check_sweep(world, plan, output);
  } catch (const SetupStopped& stop) {
    return report_stopped_setup(world, request, request.command,
                                claim_new_directory(world, claim, output, plan.record()), stop);
  }
  std::vector<std::string> warnings = request_warnings(request, plan.record().options);
  warnings.insert(warnings.end(), plan.warnings().begin(), plan.warnings().end());
  const fs::path directory = claim_new_directory(world, claim, output, plan.record());
  Sweep sweep(world, plan, directory, claim, request.options, warnings);
  return execute(world, request, directory, warnings, sweep);
}

int resume_sweep(World& world, const Request& request, Models& models, const ResultDirectory& claim,
                 const JobRecord& stored) {
  const SweepPlan plan(
      job_from_root(world,
                    [&] { return SweepPlan(stored, models).resumed(request.options).record(); }),
      models);
  require_shared_directory(world, request.path);
  if (world.is_root()) claim.extend(stored, plan.record());
  Sweep sweep(world, plan, request.path, claim, request.options, {});
  return execute(world, request, request.path, {}, sweep);
}

int resume_job(World& world, const Request& request, Models& models, const ResultDirectory& claim,
               const JobRecord& stored) {
  Settings settings;
  world.together([&] {
    settings = resolve(resumed_job(stored, request.options), world.size(), 0, models);
    if (world.is_root() && request.options.contains("samples")) {
      require_disk_space(settings, world.size(), request.path);
    }
  });
  require_memory(settings, world);
  require_shared_directory(world, request.path);
  std::optional<Job> job;
  set_up(world, job, settings, request.path, claim);
  const bool loaded = with_advice_to_resume(
      request.path, [&] { return job->resume(request.has_flag("previous")); });
  if (world.is_root()) {
    if (!loaded) tell("note", "the job has no checkpoint yet, so it starts from its beginning");
    claim.extend(stored, settings.record(stored.version));
  }
  return execute_job(world, request, *job);
}

int resume(World& world, const Request& request, Models& models) {
  ResultDirectory claim;
  const JobRecord stored = job_from_root(world, [&] { return claim.reopen(request.path); });
  try {
    return (has_steps(stored) ? resume_sweep : resume_job)(world, request, models, claim, stored);
  } catch (const SetupStopped& stop) {
    return report_stopped_setup(world, request, stored.command, request.path, stop);
  }
}

}  // namespace

int run_command(World& world, const std::vector<std::string>& words) {
  Models models(catalogue());
  if (!asks_for_a_job(words, models)) {
    release_stop_signals();
    if (world.launcher().is_spare) return kDone;
    return run_alone(read_request(words, models), models, seed_from_system());
  }
  if (const auto doubt = world.launcher().doubt_about(World::library_version()))
    tell("note", *doubt);
  world.join();
  const Json shared = json_from_root(world, [&] {
    const Request request = read_request(words, models, [&](const OptionValues& options) {
      world.set_time_limit(max_time_of(options));
    });
    return Json::array({request.command, request.path, request.options, request.defaults,
                        request.warnings, seed_from_system()});
  });
  const Request request{shared[0], shared[1], shared[2], shared[3], shared[4]};
  const std::uint64_t seed = shared[5];
  world.together([&] { world.set_time_limit(max_time_of(request.options)); });
  if (request.command == "resume") return resume(world, request, models);
  if (has_steps(request.job())) return start_sweep(world, request, models, seed);
  return start_job(world, request, models, seed);
}

}  // namespace driftwalk
