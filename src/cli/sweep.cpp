#include "cli/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "cli/claims.hpp"
#include "cli/console.hpp"
#include "cli/parameters_file.hpp"
#include "cli/resolve.hpp"
#include "cli/resources.hpp"
#include "drivers/gap_summary.hpp"
#include "drivers/job.hpp"
#include "drivers/observables_file.hpp"
#include "drivers/stop_file.hpp"
#include "drivers/summary.hpp"
#include "drivers/sweep_table.hpp"
#include "drivers/twist_summary.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

OptionValues only(const OptionValues& options, std::initializer_list<const char*> names) {
  OptionValues chosen;
  for (const char* name : names) {
    if (options.contains(name)) chosen[name] = options.at(name);
  }
  return chosen;
}

}  // namespace

Sweep::Sweep(World& world, const SweepPlan& plan, fs::path directory, const ResultDirectory& claim,
             OptionValues attempt, std::vector<std::string> warnings)
    : world_(world),
      plan_(plan),
      grid_(plan.grid()),
      directory_(std::move(directory)),
      claim_(claim),
      attempt_(std::move(attempt)),
      warnings_(std::move(warnings)),
      results_(grid_, directory_) {
  if (world_.is_root()) results_.read();
}

OptionValues Sweep::goal_of(std::size_t point, std::size_t step) const {
  return only(plan_.options_at(point, step), {"samples", "target-error"});
}

/// A longer goal is for the last step: more samples would not change what the others hand on.
bool Sweep::is_done(std::size_t point, std::size_t step) const {
  return step == grid_.last_step() ? results_.has_reached(point, step, goal_of(point, step))
                                   : results_.has_finished(point, step);
}

std::string Sweep::label_of(std::size_t point, std::size_t step) const {
  if (plan_.is_gap()) return fmt::format("{}{} {}", label_, grid_.name(point), grid_.steps[step]);
  return fmt::format("{}{}/{} {} {}", label_, point + 1, grid_.size(), grid_.name(point),
                     grid_.steps[step]);
}

OptionValues Sweep::changes_to(const JobRecord& stored, std::size_t point, std::size_t step) const {
  OptionValues changes =
      only(plan_.options_at(point, step), {"samples", "target-error", "checkpoint-every", "simd"});
  changes.merge(only(attempt_, {"max-time"}));
  // The step may have a longer default, or have been extended on its own.
  if (changes.contains("samples") && stored.options.contains("samples") &&
      parse_count(changes["samples"], "--samples") <
          parse_count(stored.options.at("samples"), "samples")) {
    changes["samples"] = stored.options.at("samples");
  }
  return changes;
}

// A sweep's step may be a gap, and a step of either a twist average, whose own steps are jobs.
// NOLINTBEGIN(misc-no-recursion)

Json Sweep::run_inner(std::size_t point, std::size_t step) {
  const fs::path directory = directory_ / grid_.directory(point, step);
  ResultDirectory claim;
  const bool has_begun =
      json_from_root(world_, [&] { return Json(fs::exists(directory / "job.json")); });
  const SweepPlan plan = plan_.other(job_from_root(world_, [&] {
    if (!has_begun && grid_.has_gaps()) return plan_.gap_at(point).record();
    if (!has_begun) return plan_.average_at(point, step, directory_).record();
    const JobRecord stored = claim.reopen(directory);
    JobRecord longer = plan_.other(stored).resumed(changes_to(stored, point, step)).record();
    claim.extend(stored, longer);
    return longer;
  }));
  if (!has_begun) claim_new_directory(world_, claim, directory, plan.record());
  Sweep inner(world_, plan, directory, claim, attempt_, {});
  inner.outermost_ = outermost_;
  inner.label_ = fmt::format("{}{}/{} {} ", label_, point + 1, grid_.size(), grid_.name(point));
  Json summary = inner.execute();
  if (!summary["failures"].empty())
    throw std::runtime_error(summary["failures"][0]["error"].get<std::string>());
  return summary;
}

Json Sweep::run_step(std::size_t point, std::size_t step, bool keeps_goal) {
  if (grid_.has_gaps() || plan_.has_averages()) return run_inner(point, step);
  world_.stopwatch().restart();
  const fs::path directory = directory_ / grid_.directory(point, step);
  ResultDirectory claim;
  const bool has_begun =
      json_from_root(world_, [&] { return Json(fs::exists(directory / "job.json")); });
  JobRecord record = job_from_root(world_, [&] {
    return has_begun ? claim.reopen(directory)
                     : plan_.job_at(point, step, directory_, results_.neighbour_of(point));
  });
  if (!has_begun) record.options.merge(only(attempt_, {"max-time"}));
  Settings settings;
  world_.together([&] {
    settings = plan_.settings_of(
        has_begun && !keeps_goal ? resumed_job(record, changes_to(record, point, step)) : record);
  });
  require_resources(world_, settings, directory);
  if (has_begun) {
    require_shared_directory(world_, directory);
  } else {
    claim_new_directory(world_, claim, directory, settings.record());
  }

  std::optional<Job> made;
  world_.together([&] { made.emplace(world_, settings, directory, claim); });
  Job& job = *made;
  job.make_step_of(*outermost_, label_of(point, step));
  if (has_begun) {
    job.resume(attempt_.contains("previous") && attempt_["previous"] == "true");
    if (world_.is_root()) claim.extend(record, settings.record(record.version));
  }
  Json summary = job.execute();
  if (summary["status"] == "finished" && !std::isfinite(summary.at("energy").get<Estimate>().mean))
    throw std::runtime_error("the energy is not finite; see the warnings in its summary.json");
  return summary;
}

std::variant<Json, std::string> Sweep::try_step(std::size_t point, std::size_t step,
                                                bool keeps_goal) {
  try {
    return run_step(point, step, keeps_goal);
  } catch (const WriteError&) {
    throw;  // a fault of the file system would meet the other points too
  } catch (const fs::filesystem_error&) {
    throw;
  } catch (const std::runtime_error& error) {
    if (!world_.all_fail_with(error.what())) throw;
    return std::string(error.what());
  }
}

std::vector<std::string> Sweep::damaged_files(std::size_t point, std::size_t step) const {
  const fs::path directory = directory_ / grid_.directory(point, step);
  const std::string& command = grid_.steps[step];
  std::vector<std::string> files;
  if (command == "gap" || plan_.has_averages()) return files;
  if (command == "optimize" && !has_sound_parameters(directory))
    files.push_back(quoted(directory / "parameters.ini"));
  // A dmc writes none without histograms, or if it is too short for them.
  const bool has_observables = command != "dmc" || fs::exists(directory / "observables.h5");
  if (has_observables && !has_sound_observables(directory))
    files.push_back(quoted(directory / "observables.h5"));
  return files;
}

/// The step's result stands even if that fails.
void Sweep::mend(std::size_t point, std::size_t step) {
  const std::vector<std::string> files =
      json_from_root(world_, [&] { return Json(damaged_files(point, step)); });
  if (files.empty()) return;
  const auto outcome = try_step(point, step, true);
  for (const std::string& file : files) {
    if (const auto* cause = std::get_if<std::string>(&outcome)) {
      warnings_.push_back(
          fmt::format("{} is missing or damaged, and cannot be written again: {}", file, *cause));
    } else if (world_.is_root()) {
      tell("note", file + " was missing or damaged, and has been written again");
    }
  }
}

std::optional<std::string> Sweep::visit(std::size_t point) {
  for (std::size_t step = 0; step < grid_.steps.size(); ++step) {
    if (json_from_root(world_, [&] { return Json(is_done(point, step)); })) {
      mend(point, step);
      continue;
    }
    const auto outcome = try_step(point, step, false);
    if (const auto* cause = std::get_if<std::string>(&outcome)) {
      results_.add_failure(point, step, *cause);
      if (world_.is_root()) tell(label_of(point, step), "failed");
      return {};
    }
    const Json& summary = std::get<Json>(outcome);
    if (world_.is_root()) results_.add(point, step, goal_of(point, step), summary);
    if (summary["status"] != "finished") return summary["stopped_by"].get<std::string>();
    if (!world_.is_root()) continue;
    if (step == grid_.last_step()) write_summary("interrupted");  // as it will be after a kill
    tell(label_of(point, step),
         to_string(summary[grid_.has_gaps() ? "gap" : "energy"].get<Estimate>()) +
             (summary["warnings"].empty() ? "" : ", with warnings"));
  }
  return {};
}

/// The default spin of a partly filled shell is seldom the ground state's, and a spectrum that
/// took it for that would have the wrong peaks.
std::vector<std::string> Sweep::warnings_of_open_shells(const Json& points) const {
  const OptionValues options = plan_.options_at(0, 0);
  if (options.contains("spin") || options.contains("state")) return {};
  std::vector<std::string> counts;
  bool has_spectrum = false;
  for (const Json& point : points) {
    has_spectrum = has_spectrum || point.contains("addition_energy");
    if (point["system"].value("open_shell", false) && point["system"]["particles"] > 1)
      counts.push_back(point["system"]["particles"].dump());
  }
  if (!has_spectrum || counts.empty()) return {};
  return {fmt::format(
      "particles={} leave a shell partly filled and have the lowest spin, so the addition energies "
      "need not be those of ground states; add --state ground",
      fmt::join(counts, ","))};
}

Json Sweep::write_summary(const std::string& status, const std::optional<std::string>& stop) const {
  Json summary = new_summary(plan_.record().command, status);
  if (stop) summary["stopped_by"] = *stop;
  add_warnings(summary, warnings_);
  results_.summarize(summary);
  if (plan_.is_gap()) add_gap(summary, plan_.record().options);
  add_warnings(summary, warnings_of_open_shells(summary["points"]));
  summary["ranks"] = world_.size();
  summary["seed"] = plan_.varies("seed") ? Json() : Json(plan_.record().options.at("seed"));
  claim_.require_still_ours();
  if (!plan_.is_gap()) write_sweep_tables(directory_, summary);
  if (plan_.is_average()) add_twist_average(summary, plan_.record().options);
  write_atomically(directory_ / "summary.json", to_text(summary));
  return summary;
}

Json Sweep::execute() {
  if (world_.is_root()) write_summary("interrupted");
  std::optional<std::string> stop;
  try {
    for (std::size_t point = 0; point < grid_.size() && !stop; ++point) stop = visit(point);
  } catch (const SetupStopped& stopped) {
    stop = stopped.reason;
  }
  return json_from_root(world_, [&] {
    Json summary = write_summary(stop ? "interrupted" : "finished", stop);
    retire_stop_file(directory_);
    return summary;
  });
}

// NOLINTEND(misc-no-recursion)

}  // namespace driftwalk
