#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cli/sweep_plan.hpp"
#include "drivers/result_directory.hpp"
#include "drivers/sweep_results.hpp"
#include "parallel/world.hpp"

namespace driftwalk {

/// One attempt at a sweep, a gap or a twist average. All ranks share each step in turn. The steps
/// are ordinary jobs with their own checkpoints, so the sweep need only know which of them have
/// finished.
class Sweep {
 public:
  /// `claim` is that of rank 0. Of `attempt`, --max-time and --previous count.
  Sweep(World& world, const SweepPlan& plan, fs::path directory, const ResultDirectory& claim,
        OptionValues attempt, std::vector<std::string> warnings);

  /// Runs the steps that are left, or until told to stop. Returns the summary that it has written.
  Json execute();

 private:
  OptionValues goal_of(std::size_t point, std::size_t step) const;
  bool is_done(std::size_t point, std::size_t step) const;
  /// Of a finished step: the files that `resume` writes again, if they are missing or damaged.
  std::vector<std::string> damaged_files(std::size_t point, std::size_t step) const;
  void mend(std::size_t point, std::size_t step);
  /// Returns why the sweep is to stop, if it is.
  std::optional<std::string> visit(std::size_t point);
  /// The step's summary, or why it failed on all ranks alike. With `keeps_goal` it is not extended.
  std::variant<Json, std::string> try_step(std::size_t point, std::size_t step, bool keeps_goal);
  Json run_step(std::size_t point, std::size_t step, bool keeps_goal);
  /// A step that is a gap or a twist average.
  Json run_inner(std::size_t point, std::size_t step);
  /// What `resume` would be given to bring a step that has begun in line with the sweep.
  OptionValues changes_to(const JobRecord& stored, std::size_t point, std::size_t step) const;
  std::string label_of(std::size_t point, std::size_t step) const;
  std::vector<std::string> warnings_of_open_shells(const Json& points) const;
  Json write_summary(const std::string& status, const std::optional<std::string>& stop = {}) const;

  World& world_;
  const SweepPlan& plan_;
  const SweepGrid& grid_;
  fs::path directory_;
  const ResultDirectory& claim_;
  const ResultDirectory* outermost_ = &claim_;  // whose STOP file counts
  std::string label_;                           // of one that is a step of another
  OptionValues attempt_;
  std::vector<std::string> warnings_;
  SweepResults results_;  // empty except on rank 0
};

}  // namespace driftwalk
