#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "drivers/progress.hpp"
#include "drivers/result_directory.hpp"
#include "drivers/settings.hpp"
#include "drivers/task.hpp"
#include "io/checkpoints.hpp"
#include "io/sample_store.hpp"
#include "methods/binding.hpp"

namespace driftwalk {

/// Runs a task in its result directory: it paces the blocks, takes checkpoints, and stops in time.
class Job final : public Supervisor {
 public:
  /// `claim` is that of rank 0.
  Job(World& world, const Settings& settings, fs::path directory, const ResultDirectory& claim);

  /// The job is part of a sweep, whose STOP file counts too. Its progress shows the `label`.
  void make_step_of(const ResultDirectory& sweep, const std::string& label);

  /// Loads the newest checkpoint, or the one before it. Returns false if there is none yet.
  bool resume(bool previous);

  /// Runs to the end or until told to stop, saves the state, and writes and returns the summary.
  Json execute();

  // For the tasks:
  World& world() { return world_; }
  const Settings& settings() const { return settings_; }
  const fs::path& directory() const { return directory_; }
  Ensemble& ensemble() { return ensemble_; }
  /// `prefix` starts the names of the files, and may start with a folder.
  RowWriter* add_samples(const fs::path& prefix, std::uint64_t columns, double time_step);
  /// Progress from here on is that of part `index` of `count`.
  void set_part(std::size_t index, std::size_t count);

 private:
  struct Stop {
    std::string reason;
  };

  /// The time of all attempts at this job, averaged over the ranks.
  struct Timing {
    Stopwatch::Seconds seconds{};
    double slowest_sampling = 0;  // the compute time of the slowest rank

    template <class Visit>
    void fields(Visit& visit) {
      visit("seconds", seconds);
      visit("slowest_sampling", slowest_sampling);
    }
  };

  void enter(Phase phase) override;
  void announce(const char* work) override { work_ = work; }
  std::uint64_t block_sweeps() const override { return block_sweeps_; }
  void end_block(std::uint64_t sweeps, double progress) override;

  bool look_into_directory(double now);
  void warn_of_short_grace(double seconds_to_stop);
  void transfer(Snapshot& snapshot, Archive::Direction direction, Timing& timing);
  void commit_samples();
  void save(Timing timing);
  Timing timing_so_far();
  Json summarize(const std::optional<Stop>& stop, const Timing& timing);

  World& world_;
  const Settings& settings_;
  fs::path directory_;
  const ResultDirectory& claim_;
  const ResultDirectory* sweep_ = nullptr;
  Ensemble ensemble_;
  Checkpoints checkpoints_;
  std::deque<SampleStore> stores_;
  std::unique_ptr<Task> task_;
  Binding binding_;
  ProgressDisplay display_;
  Timing earlier_;
  std::vector<std::string> instruction_sets_;  // of all attempts

  std::uint64_t block_sweeps_ = 1;
  std::size_t part_ = 0;
  std::size_t parts_ = 1;
  const char* work_ = nullptr;  // as announced
  bool warned_of_grace_ = false;
  // In seconds since the program started.
  double deadline_;
  double block_start_ = 0;
  double next_look_ = 0;
  double last_checkpoint_ = 0;
  double checkpoint_cost_ = 0;
};

}  // namespace driftwalk
