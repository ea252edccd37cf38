#include "cli/sweep_check.hpp"

#include <fmt/format.h>

#include "cli/claims.hpp"
#include "cli/constants.hpp"

namespace driftwalk {
namespace {

/// A point's directory would pass for this sweep's own work.
void require_room_for_points(const SweepGrid& grid, const fs::path& directory) {
  std::error_code ignored;
  if (directory.empty() || fs::exists(directory / "job.json", ignored)) return;  // refused later
  for (std::size_t point = 0; point < grid.size(); ++point) {
    if (!fs::exists(fs::symlink_status(directory / grid.name(point), ignored))) continue;
    throw InputError(fmt::format(
        "--output: {} already holds {}, which is never overwritten; name another directory",
        quoted(directory), grid.name(point)));
  }
}

struct Usage {
  OptionNames options;
  Constants constants;
};

SweepPlan shared_gap_at(World& world, const SweepPlan& plan, std::size_t point) {
  return plan.other(job_from_root(world, [&] { return plan.gap_at(point).record(); }));
}

void check_steps(World& world, const SweepPlan& plan, const std::string& directory, Usage& used) {
  const SweepGrid& grid = plan.grid();
  for (std::size_t point = 0; point < grid.size(); ++point) {
    for (std::size_t step = 0; step < grid.steps.size(); ++step) {
      try {
        const JobRecord job = job_from_root(world, [&] { return plan.preview_at(point, step); });
        Settings settings;
        world.together([&] { settings = plan.settings_of(job); });
        require_resources(world, settings, directory);
        for (const auto& [name, value] : settings.resolved) used.options.insert(name);
        used.constants.merge(constants_in(settings.resolved));
      } catch (const SharedInputError& error) {
        throw SharedInputError(
            fmt::format("{} at {}: {}", grid.steps[step], grid.name(point), error.what()));
      }
    }
  }
}

}  // namespace

void check_sweep(World& world, SweepPlan& plan, const std::string& directory) {
  const SweepGrid& grid = plan.grid();
  Usage used;
  if (!grid.has_gaps()) check_steps(world, plan, directory, used);
  for (std::size_t point = 0; point < grid.size() && grid.has_gaps(); ++point) {
    try {
      SweepPlan gap = shared_gap_at(world, plan, point);
      check_steps(world, gap, directory, used);
      world.together([&] { gap.keep_only(used.options, used.constants); });
    } catch (const SharedInputError& error) {
      throw SharedInputError(fmt::format("gap at {}: {}", grid.name(point), error.what()));
    }
  }
  world.together([&] {
    plan.keep_only(used.options, used.constants);
    if (world.is_root()) require_room_for_points(grid, directory);
  });
}

}  // namespace driftwalk
