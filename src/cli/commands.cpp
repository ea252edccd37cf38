#include "cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <random>

#include "cli/options.hpp"
#include "cli/report.hpp"
#include "cli/request.hpp"
#include "cli/resolve.hpp"
#include "cli/resources.hpp"
#include "drivers/advice.hpp"
#include "drivers/analyze.hpp"
#include "drivers/check.hpp"
#include "drivers/job.hpp"
#include "drivers/plot.hpp"
#include "drivers/summary.hpp"
#include "parallel/signals.hpp"

namespace driftwalk {
namespace {

void print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
    const bool reader_has_left = errno == EPIPE || (errno == EIO && stop_signal() == SIGHUP);
    if (!reader_has_left) throw std::runtime_error("cannot write to standard output");
  }
}

/// Only rank 0 needs to see the files that a request names. CBOR carries any bytes of a path.
template <class Work>
Json json_from_root(World& world, Work work) {
  return Json::from_cbor(world.from_root([&] {
    std::string bytes;
    Json::to_cbor(work(), bytes);
    return bytes;
  }));
}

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

/// Warnings before `first_new_warning` were shown at the start.
void present(const Request& request, const Json& summary, std::size_t first_new_warning = 0) {
  print(request.has_flag("json") ? to_text(summary) : report(summary));
  for (std::size_t k = first_new_warning; k < summary["warnings"].size(); ++k)
    tell("warning", summary["warnings"][k]);
}

std::string version_text() {
  const std::vector<std::string> sets = instruction_sets();
  return fmt::format("driftwalk {}\n{}\n{}\ninstruction set: {} (available: {})\n",
                     DRIFTWALK_VERSION, World::library_version(), hdf5_version(), sets[0],
                     fmt::join(sets, ", "));
}

/// Only jobs need MPI. This looks at no file, since rank 0 alone need see them.
bool asks_for_a_job(const std::vector<std::string>& words) {
  if (words.empty() || (words[0] != "resume" && !option_named("output", "").applies_to(words[0])))
    return false;
  if (std::ranges::count(words, "--help") + std::ranges::count(words, "-h") == 0) return true;
  try {
    return read_request(words).command != "help";  // -h may be an option's value
  } catch (const InputError&) {
    return false;
  }
}

/// The commands that take moments and save no state run in one process.
int run_alone(const Request& request, std::uint64_t seed) {
  if (request.command == "help" || request.command == "version") {
    print(request.command == "help" ? help_text(request.path) : version_text());
    return kDone;
  }
  if (request.command == "check") {
    Settings settings = resolve(request.job(), 1, seed);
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
  Json summary = analyze(request.path, request.options);
  add_warnings(summary, request_warnings(request, {}));
  fit_advice(summary, options_of("analyze"));
  present(request, summary);
  return kDone;
}

/// Unlike a failure of the physics, one of the file system is worth another try.
template <class Work>
auto with_advice_to_resume(const Job& job, Work work) {
  const auto advised = [&](const std::exception& error) {
    return std::runtime_error(
        fmt::format("{}; the last checkpoint is intact, so once that is mended, go on with: "
                    "driftwalk resume {}",
                    error.what(), shell_word(job.directory())));
  };
  try {
    return work();
  } catch (const WriteError& error) {
    throw advised(error);
  } catch (const fs::filesystem_error& error) {
    throw advised(error);
  }
}

int execute_job(World& world, const Request& request, const Settings& settings, Job& job) {
  if (world.is_root()) {
    for (const std::string& warning : settings.warnings) tell("warning", warning);
    if (groups_for(settings.ensemble.chains) < static_cast<std::uint64_t>(world.size())) {
      tell("note",
           fmt::format(
               "ranks take {0} chains at a time, so some are idle; {1} ranks need {2} chains",
               kGroupSize, world.size(), kGroupSize * world.size()));
    }
    tell("results", shell_word(job.directory()));
  }
  const Json summary = with_advice_to_resume(job, [&] { return job.execute(); });
  const bool finished = summary["status"] == "finished";
  if (world.is_root()) {
    present(request, summary, settings.warnings.size());
    if (!finished) {
      tell("interrupted",
           fmt::format("stopped by {}; go on with: driftwalk resume {}",
                       summary["stopped_by"].get<std::string>(), shell_word(job.directory())));
    }
  }
  world.barrier();  // launchers kill the other ranks once one has left with a code other than 0
  return finished ? kDone : kResumable;
}

int start_job(World& world, const Request& request, std::uint64_t seed) {
  Settings settings;
  world.together([&] { settings = resolve(request.job(), world.size(), seed); });
  for (const std::string& warning : request_warnings(request, settings.resolved))
    settings.warnings.push_back(warning);
  require_memory(settings, world);
  ResultDirectory claim;
  const fs::path directory = world.from_root([&] {
    require_disk_space(settings, world.size(), request.value_or("output", ""));
    claim.create(request.value_or("output", ""), settings.record());
    return claim.path().string();
  });
  try {
    require_shared_directory(world, directory);
  } catch (const SharedInputError&) {
    if (world.is_root()) claim.withdraw();
    throw;
  }
  Job job(world, settings, directory, claim);
  return execute_job(world, request, settings, job);
}

int resume_job(World& world, const Request& request) {
  ResultDirectory claim;
  const Json record = json_from_root(world, [&] {
    const JobRecord job = claim.reopen(request.path);
    return Json::array({job.command, job.options, job.defaults, job.version});
  });
  const JobRecord stored{record[0], record[1], record[2], record[3]};
  Settings settings;
  world.together([&] {
    settings = resolve(resumed_job(stored, request.options), world.size(), 0);
    if (world.is_root() && request.options.contains("samples")) {
      require_disk_space(settings, world.size(), request.path);
    }
  });
  require_memory(settings, world);
  require_shared_directory(world, request.path);
  Job job(world, settings, request.path, claim);
  const bool loaded =
      with_advice_to_resume(job, [&] { return job.resume(request.has_flag("previous")); });
  if (world.is_root()) {
    if (!loaded) tell("note", "the job has no checkpoint yet, so it starts from its beginning");
    claim.extend(stored, settings.record(stored.version));
  }
  return execute_job(world, request, settings, job);
}

}  // namespace

void tell(const std::string& kind, const std::string& text) {
  std::fputs(fmt::format("driftwalk: {}: {}\n", kind, text).c_str(), stderr);
}

int run_command(World& world, const std::vector<std::string>& words) {
  if (!asks_for_a_job(words)) {
    release_stop_signals();
    return world.launcher().is_spare ? kDone : run_alone(read_request(words), seed_from_system());
  }
  world.join();
  const Json shared = json_from_root(world, [&] {
    const Request request = read_request(words);
    return Json::array({request.command, request.path, request.options, request.defaults,
                        request.warnings, seed_from_system()});
  });
  const Request request{shared[0], shared[1], shared[2], shared[3], shared[4]};
  const std::uint64_t seed = shared[5];
  if (request.command == "resume") return resume_job(world, request);
  return start_job(world, request, seed);
}

}  // namespace driftwalk
