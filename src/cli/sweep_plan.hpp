#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "drivers/sweep_grid.hpp"
#include "formula/formula.hpp"

namespace driftwalk {

/// Which job each step of a sweep, a gap or a twist average is. That follows from the sweep's
/// record and the results of earlier steps alone, so it is the same in every attempt and on any
/// number of ranks. The functions that give a job read files, and throw InputError.
class SweepPlan {
 public:
  /// `models` must outlive it.
  SweepPlan(JobRecord record, Models& models);

  /// Fills in what a request leaves open.
  static SweepPlan of_request(JobRecord request, int ranks, std::uint64_t default_seed,
                              Models& models);

  /// The gap that a sweep has at a point, and one that has begun there.
  SweepPlan gap_at(std::size_t point) const;
  /// Likewise the twist average that a step is, in a sweep or a gap with this `directory`.
  SweepPlan average_at(std::size_t point, std::size_t step, const fs::path& directory) const;
  SweepPlan other(JobRecord record) const { return {std::move(record), models_}; }

  /// Changed as `resume` allows.
  SweepPlan resumed(const OptionValues& given) const;

  const JobRecord& record() const { return record_; }
  const SweepGrid& grid() const { return grid_; }
  const std::vector<std::string>& warnings() const { return warnings_; }
  bool is_gap() const { return record_.command == "gap"; }
  bool is_average() const { return !is_gap() && record_.command != "sweep"; }
  bool has_averages() const;
  /// Of an option.
  bool varies(const std::string& key) const;

  /// The options that a step gets from the sweep.
  OptionValues options_at(std::size_t point, std::size_t step) const;

  /// The job of a step, once those before it have finished in the sweep's `directory`.
  /// `neighbour` is the nearest earlier point whose search has converged.
  JobRecord job_at(std::size_t point, std::size_t step, const fs::path& directory,
                   std::optional<std::size_t> neighbour) const;

  /// Like that job except for its variational parameters, for checks ahead of any work.
  JobRecord preview_at(std::size_t point, std::size_t step) const;

  /// With the defaults that suit the sweep's nominal number of ranks.
  Settings settings_of(JobRecord job) const;

  /// Drops the options that are not among those `used` by any step. Throws InputError if a varied
  /// one is such, or a varied constant is not among the `constants`.
  void keep_only(const OptionNames& used, const Constants& constants);

 private:
  bool optimizes() const { return grid_.steps[0] == "optimize"; }
  void choose_states();
  bool gains_from_dmc() const;
  bool may_start_warm() const;
  JobRecord with_parameters_adopted(JobRecord job) const;
  JobRecord cold_job(std::size_t point, std::size_t step) const;
  std::optional<JobRecord> warm_job(std::size_t point, const fs::path& parameters) const;
  /// A step after optimize, without the system and the trial function.
  JobRecord follower_job(std::size_t point, std::size_t step) const;

  Models& models_;
  JobRecord record_;
  std::vector<std::string> warnings_;
  SweepGrid grid_;
  std::uint64_t seed_;
  int ranks_;
};

}  // namespace driftwalk
