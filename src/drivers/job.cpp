#include "drivers/job.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <ctime>

#include "driftwalk/error.hpp"
#include "drivers/advice.hpp"
#include "drivers/box_summary.hpp"
#include "drivers/stop_file.hpp"
#include "drivers/summary.hpp"
#include "parallel/signals.hpp"

namespace driftwalk {
namespace {

// Long enough to hide the collective that ends a block, and short enough to checkpoint in the half
// second between Open MPI 5's CONT and its KILL.
constexpr double kBlockSeconds = 0.15;
constexpr double kSecondsBetweenLooks = 0.5;

double deadline_of(const Settings& settings, double now) {
  double deadline = settings.max_time.value_or(HUGE_VAL);
  if (const char* end = std::getenv("SLURM_JOB_END_TIME")) {
    const double left = std::atof(end) - static_cast<double>(std::time(nullptr));
    if (left > 0) deadline = std::min(deadline, now + left);
  }
  return deadline;
}

std::unique_ptr<Task> make_task(Job& job) {
  const std::string& command = job.settings().command;
  if (command == "scan") return make_scan_task(job);
  if (command == "optimize") return make_optimize_task(job);
  if (command == "dmc") return make_dmc_task(job);
  return make_run_task(job);
}

/// What a checkpoint must share with the job that loads it.
OptionValues identity_of(const Settings& settings) {
  OptionValues identity = settings.resolved;
  for (const char* key : {"samples", "target-error", "checkpoint-every", "simd"})
    identity.erase(key);
  identity["command"] = settings.command;
  return identity;
}

void warn_of_missed_target(const Settings& settings, Json& summary) {
  const double target = settings.length().target_error;
  if (target == 0) return;
  double error = 0;
  for (const Json& result : settings.command == "scan" ? summary["points"] : Json::array({summary}))
    error = std::max(error, result.at("energy").get<Estimate>().error);
  if (error <= target) return;
  const Json projection = summary.value("projection", Json::object());
  const double bias =
      projection.value("time_step_error", 0.0) + projection.value("time_error", 0.0);
  if (bias > 0.85 * std::max(target, 0.9 * error)) {
    return add_warnings(summary,
                        {fmt::format("the job cannot reach --target-error {}, since its time steps "
                                     "and its projection time leave "
                                     "{:.2g}; start a job with that target, and let it choose both",
                                     target, bias)});
  }
  add_warnings(summary, {fmt::format("--samples ended the job at an error of {:.2g}, short of "
                                     "--target-error {}; resume it with more",
                                     error, target)});
}

}  // namespace

Job::Job(World& world, const Settings& settings, fs::path directory, const ResultDirectory& claim)
    : world_(world),
      settings_(settings),
      directory_(std::move(directory)),
      claim_(claim),
      ensemble_(settings.ensemble, settings.trial, world, *this),
      checkpoints_(world, directory_, groups_for(settings.ensemble.chains)),
      binding_(ensemble_, settings.command == "dmc"),
      deadline_(deadline_of(settings, world.stopwatch().elapsed())) {
  task_ = make_task(*this);
}

RowWriter* Job::add_samples(const fs::path& prefix, std::uint64_t columns, double time_step) {
  const fs::path start = directory_ / "samples" / prefix;
  return &stores_.emplace_back(
      world_, SampleSet{start.parent_path(), start.filename(), columns, time_step});
}

void Job::make_step_of(const ResultDirectory& sweep, const std::string& label) {
  sweep_ = &sweep;
  display_.set_label(label, world_.stopwatch().elapsed());
}

void Job::set_part(std::size_t index, std::size_t count) {
  part_ = index;
  parts_ = count;
}

void Job::transfer(Snapshot& snapshot, Archive::Direction direction, Timing& timing) {
  Archive archive(snapshot, direction);
  const OptionValues ours = identity_of(settings_);
  OptionValues identity = ours;
  archive("job", identity);
  for (const auto& [key, value] : identity) {
    if (ours.contains(key) && ours.at(key) == value) continue;
    throw InputError(fmt::format(
        "the checkpoint in {} belongs to a job with another '{}'; restore the right one",
        quoted(directory_), key));
  }
  archive("timing", timing);
  archive("instruction_sets", instruction_sets_);
  archive("ensemble", ensemble_);
  archive("task", *task_);
  archive.added("binding", binding_);
  for (std::size_t k = 0; k < stores_.size(); ++k)
    archive(fmt::format("samples_{}", k).c_str(), stores_[k]);
}

bool Job::resume(bool previous) {
  const Stopwatch::Scope scope(world_.stopwatch(), Activity::io);
  std::optional<Snapshot> snapshot = checkpoints_.load(previous);
  world_.together([&] {
    if (snapshot) {
      transfer(*snapshot, Archive::Direction::load, earlier_);
    } else if (world_.is_root() && fs::exists(directory_ / "summary.json")) {
      // A summary is written after a checkpoint. Starting again would discard the samples.
      throw InputError(fmt::format(
          "{} has results, but its checkpoints are gone; restore them from a backup, or repeat the "
          "job from its input.ini",
          quoted(directory_)));
    }
  });
  for (SampleStore& store : stores_) store.verify();
  checkpoints_.forget_newer();
  for (SampleStore& store : stores_) store.recover();
  return snapshot.has_value();
}

void Job::enter(Phase phase) {
  work_ = nullptr;
  world_.stopwatch().enter(phase);
}

/// For rank 0. Returns whether the job is asked to stop.
bool Job::look_into_directory(double now) {
  if (now < next_look_) return false;
  next_look_ = now + kSecondsBetweenLooks;
  claim_.require_still_ours();
  return has_stop_file(directory_) || (sweep_ != nullptr && has_stop_file(sweep_->path()));
}

void Job::warn_of_short_grace(double seconds_to_stop) {
  const std::optional<double> grace = world_.launcher().fixed_grace;
  if (warned_of_grace_ || !grace || seconds_to_stop < *grace) return;
  warned_of_grace_ = true;
  display_.note(fmt::format(
      "this mpirun kills the ranks {} s after a Ctrl-C, which may be too soon for this job to "
      "checkpoint; to stop without loss: touch {}",
      *grace, shell_word((sweep_ != nullptr ? sweep_->path() : directory_) / kStopFile)));
}

void Job::end_block(std::uint64_t sweeps, double progress) {
  const double own_time = world_.stopwatch().elapsed();
  // Every decision follows from these maxima, so all ranks take it alike.
  std::array values{static_cast<double>(stop_signal()),
                    static_cast<double>(world_.is_root() && look_into_directory(own_time)),
                    static_cast<double>(take_continue_signal()),
                    own_time,
                    own_time - block_start_,
                    own_time - deadline_,
                    own_time - last_checkpoint_,
                    checkpoint_cost_};
  world_.maximize(values);
  const auto [signal, asked, kill_may_follow, now, block_time, overtime, since_checkpoint, cost] =
      values;
  block_sweeps_ = static_cast<std::uint64_t>(std::clamp(
      sweeps * kBlockSeconds / (block_time + 1e-9), 1.0, 4.0 * std::max(block_sweeps_, sweeps)));

  if (signal != 0) throw Stop{fmt::format("signal {}", signal)};
  if (asked != 0) throw Stop{fmt::format("the file {}", kStopFile)};
  const double reserve = 2 * block_time + 3 * cost + std::min(0.2 + 0.05 * now, 60.0);
  if (overtime + reserve > 0) throw Stop{"the time limit"};
  if (since_checkpoint >= settings_.checkpoint_every || kill_may_follow != 0) {
    commit_samples();
    save(timing_so_far());
    const Stopwatch::Scope scope(world_.stopwatch(), Activity::io);
    if (kill_may_follow == 0) {
      for (SampleStore& store : stores_) store.compact(false);
    }
    last_checkpoint_ = world_.stopwatch().elapsed();
    checkpoint_cost_ = last_checkpoint_ - own_time;
  }
  if (world_.is_root()) {
    warn_of_short_grace(block_time + cost);
    const Phase phase = parts_ > 1 ? Phase::sampling : world_.stopwatch().phase();
    if (work_ != nullptr)
      display_.show(work_, progress, now);
    else
      display_.show(name_of(phase), phase == Phase::sampling ? (part_ + progress) / parts_ : 0,
                    now);
  }
  block_start_ = world_.stopwatch().elapsed();
}

void Job::commit_samples() {
  const Stopwatch::Scope scope(world_.stopwatch(), Activity::io);
  if (world_.is_root()) claim_.require_still_ours();
  for (SampleStore& store : stores_) store.commit();
}

void Job::save(Timing timing) {
  const Stopwatch::Scope scope(world_.stopwatch(), Activity::io);
  Snapshot snapshot;
  transfer(snapshot, Archive::Direction::save, timing);
  checkpoints_.save(std::move(snapshot));
}

Job::Timing Job::timing_so_far() {
  const Stopwatch::Seconds own = world_.stopwatch().seconds();
  const std::size_t width = own[0].size(), count = own.size() * width;
  ExactSums sums(count);
  for (std::size_t k = 0; k < count; ++k) sums.add(k, own[k / width][k % width] / world_.size());
  world_.sum(sums);
  double slowest = own[static_cast<int>(Phase::sampling)][static_cast<int>(Activity::compute)];
  world_.maximize({&slowest, 1});

  Timing timing = earlier_;
  const std::vector<double> means = sums.values();
  for (std::size_t k = 0; k < count; ++k) timing.seconds[k / width][k % width] += means[k];
  timing.slowest_sampling += slowest;
  return timing;
}

Json Job::execute() {
  const std::string& simd = ensemble_.engine().instruction_set();
  if (std::ranges::find(instruction_sets_, simd) == instruction_sets_.end())
    instruction_sets_.push_back(simd);
  last_checkpoint_ = block_start_ = world_.stopwatch().elapsed();
  std::optional<Stop> stop;
  try {
    task_->run();
    if (settings_.command != "scan") binding_.run();
  } catch (const Stop& reason) {
    stop = reason;
  }
  display_.clear();
  commit_samples();
  const Timing timing = timing_so_far();
  save(timing);
  if (!stop) {
    for (SampleStore& store : stores_) store.compact(true);
  }
  Json summary = summarize(stop, timing);
  if (world_.is_root()) {
    write_atomically(directory_ / "summary.json", to_text(summary));
    retire_stop_file(directory_);
  }
  return summary;
}

Json Job::summarize(const std::optional<Stop>& stop, const Timing& timing) {
  Json summary = new_summary(settings_.command, stop ? "interrupted" : "finished");
  if (stop) summary["stopped_by"] = stop->reason;
  summary["warnings"] = settings_.warnings;
  summary["samples"] = 0;
  task_->summarize(summary);
  if (!stop) {
    warn_of_missed_target(settings_, summary);
    const auto unbound =
        summary.contains("energy") ? binding_.warning(summary["energy"]) : std::nullopt;
    if (unbound) add_warnings(summary, {*unbound});
  }
  if (instruction_sets_.size() > 1) {
    add_warnings(summary,
                 {fmt::format("the job ran on several instruction sets ({}), so it is sound "
                              "but not reproducible bit for bit",
                              fmt::join(instruction_sets_, ", "))});
  }
  fit_advice(summary, settings_.usable);
  summary["system"] = describe(ensemble_.model(), ensemble_.trial());
  if (settings_.material) add_laboratory_units(summary, *settings_.material);
  adapt_to_box(summary);
  summary["chains"] = summary.value("walkers", settings_.ensemble.chains);
  summary["ranks"] = world_.size();
  summary["seed"] = std::to_string(settings_.ensemble.seed);
  summary["simd"] = ensemble_.engine().instruction_set();
  add_timing(summary, timing.seconds, timing.slowest_sampling);
  return summary;
}

}  // namespace driftwalk
