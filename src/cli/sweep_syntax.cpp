#include "cli/sweep_syntax.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/constants.hpp"
#include "cli/option_values.hpp"
#include "driftwalk/error.hpp"
#include "system/ranges.hpp"
#include "text/values.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kMaxSweepPoints = 1000;

std::vector<std::string> parse_steps(const std::string& text) {
  std::vector<std::string> steps = split(lower_case(text), ',');
  for (const std::string& step : steps) {
    if (std::ranges::count(kSweepSteps, step) == 0) {
      throw InputError(
          fmt::format("--steps: '{}' is not a step; choose from {}, as in optimize,dmc",
                      printable(step), fmt::join(kSweepSteps, ", ")));
    }
    if (std::ranges::count(steps, step) > 1)
      throw InputError(fmt::format("--steps: {} is there twice; name it once", step));
    if (step == "optimize" && step != steps[0])
      throw InputError("--steps: the others take their parameters from optimize; put it first");
    if (step == "gap" && steps.size() > 1)
      throw InputError("--steps: gap has searches and runs of its own; name it alone");
  }
  return steps;
}

/// `flag` is the option that names it, as in "--vary".
const OptionInfo& option_to_vary(std::string_view given, const std::string& flag,
                                 const std::vector<std::string>& steps) {
  std::string key = lower_case(trim(given));
  std::ranges::replace(key, '_', '-');
  key.erase(0, key.find_first_not_of('-'));
  const OptionInfo& option = option_named(key, fmt::format("{}: '{}'", flag, printable(given)));
  if (!option.is_numeric()) {
    throw InputError(
        fmt::format("{}: {} takes no number; start a job for each of its values", flag, key));
  }
  if (std::ranges::none_of(steps, [&](const std::string& s) { return option.applies_to(s); })) {
    throw InputError(fmt::format("{}: {} has no effect on {}; change {}", flag, key,
                                 fmt::join(steps, " or "),
                                 flag == "--between" ? "--estimator" : "--steps"));
  }
  return option;
}

/// One spelling for each number, since it names a directory.
std::string standard_number(const OptionInfo& option, const std::string& text,
                            const std::string& what) {
  if (option.syntax == Syntax::count) return std::to_string(parse_count(text, what));
  if (option.syntax == Syntax::integer) return std::to_string(parse_integer(text, what));
  return fmt::format("{}", parse_real(text, what) + 0.0);  // adding 0 drops the sign of -0
}

/// FIRST:LAST, in steps of one.
std::vector<double> whole_numbers(const std::vector<std::string>& ends, const std::string& what) {
  const double first = parse_real(ends[0], what), last = parse_real(ends[1], what);
  const double gaps = std::abs(last - first);
  if (std::fmod(first, 1) != 0 || std::fmod(last, 1) != 0 || gaps >= kMaxSweepPoints) {
    throw InputError(fmt::format(
        "{0}: {1}:{2} needs its number of points, up to {3}; write FIRST:LAST:COUNT, as in "
        "{1}:{2}:5",
        what, printable(ends[0]), printable(ends[1]), kMaxSweepPoints));
  }
  std::vector<double> values;
  for (int k = 0; k <= gaps; ++k) values.push_back(first + std::copysign(k, last - first));
  return values;
}

/// 2:12:2 is a range here and in other programs, but not the same one.
void warn_of_step(const std::vector<double>& values, const std::string& what,
                  std::vector<std::string>& warnings) {
  const auto count = static_cast<double>(values.size());
  const double gaps = std::abs(values.back() - values.front()) / count;
  if (gaps == 0 || std::fmod(gaps, 1) != 0 || gaps + 1 == count) return;
  warnings.push_back(fmt::format(
      "{0}: the last number of {1}:{2}:{3} counts the points; for steps of {3}, write {1}:{2}:{4}",
      what, values.front(), values.back(), count, gaps + 1));
}

void append_values(const OptionInfo& option, const std::string& flag, const std::string& item,
                   std::vector<std::string>& values, std::vector<std::string>& warnings) {
  const std::string what = flag + " " + option.name;
  const std::vector<std::string> parts = split(item, ':');
  if (parts.size() == 1) return values.push_back(standard_number(option, item, what));
  const std::vector<double> range =
      parts.size() == 2 ? whole_numbers(parts, what) : parse_range(item, what);
  if (option.syntax == Syntax::count || option.syntax == Syntax::integer) {
    if (std::ranges::any_of(range, [](double value) { return std::fmod(value, 1) != 0; })) {
      throw InputError(fmt::format(
          "{}: the {} points of {} are not all whole numbers; write FIRST:LAST, or list them", what,
          range.size(), printable(item)));
    }
    if (parts.size() == 3) warn_of_step(range, what, warnings);
  }
  for (const double value : range)
    values.push_back(standard_number(option, fmt::format("{}", value), what));
}

void require_sound_axes(const std::vector<SweepGrid::Axis>& axes, const std::string& flag) {
  std::set<std::string> seen;
  for (const std::string& value : axes[0].values) {
    if (seen.insert(value).second) continue;
    throw InputError(fmt::format(
        "{} {}: {} is there twice; give each value once, with a point as its decimal mark", flag,
        axes[0].key, value));
  }
  for (const SweepGrid::Axis& axis : axes) {
    if (axis.values.size() == seen.size()) continue;
    throw InputError(fmt::format(
        "{}: {} goes along with {}, so it needs {} values and not {}{}", flag, axis.key,
        axes[0].key, seen.size(), axis.values.size(),
        flag == "--between" ? "; give both" : "; for a grid, give it a --vary of its own"));
  }
}

std::vector<SweepGrid::Axis> parse_axes(const OptionValues& options, const std::string& name,
                                        const std::vector<std::string>& steps,
                                        std::vector<std::string>& warnings) {
  const std::string flag = name == "between" ? "--between" : "--vary";
  std::vector<SweepGrid::Axis> axes;
  std::optional<OptionInfo> option;
  for (std::string item : split(options.at(name), ',')) {
    if (const std::size_t sign = item.find('='); sign != std::string::npos) {
      const std::string key(trim(item.substr(0, sign)));
      const bool is_constant = is_constant_in(options, key);
      option =
          is_constant ? OptionInfo{key, Syntax::real, "", ""} : option_to_vary(key, flag, steps);
      axes.push_back({option->name, {}, is_constant});
      item.erase(0, sign + 1);
    }
    if (!option) {
      throw InputError(
          fmt::format("{}: '{}' is not KEY=LIST; write it as {}", flag, printable(options.at(name)),
                      name == "between" ? "spin=0,2" : "omega=0.1,0.5,1 or particles=2:13"));
    }
    append_values(*option, flag, item, axes.back().values, warnings);
  }
  require_sound_axes(axes, flag);
  return axes;
}

void require_few_points(std::size_t count) {
  if (count <= kMaxSweepPoints) return;
  throw InputError(
      fmt::format("--vary: {} points are too many; give up to {}", count, kMaxSweepPoints));
}

/// Repeats the grid for each value of the `rows`.
void add_rows(SweepGrid& grid, const std::vector<SweepGrid::Axis>& rows) {
  const std::size_t length = grid.size(), count = length * rows[0].values.size();
  require_few_points(count);
  grid.across = grid.axes.size();
  for (SweepGrid::Axis& axis : grid.axes) {
    axis.values.resize(count);
    for (std::size_t k = length; k < count; ++k) axis.values[k] = axis.values[k - length];
  }
  for (const SweepGrid::Axis& row : rows) {
    grid.axes.push_back({row.key, {}, row.is_constant});
    for (std::size_t k = 0; k < count; ++k)
      grid.axes.back().values.push_back(row.values[k / length]);
  }
}

void require_distinct_keys(const std::vector<SweepGrid::Axis>& axes, const char* flag) {
  std::set<std::string> seen;
  for (const SweepGrid::Axis& axis : axes) {
    if (!seen.insert(lower_case(axis.key)).second)
      throw InputError(fmt::format("{}: {} is there twice; name it once", flag, axis.key));
  }
}

SweepGrid sides_of_gap(const OptionValues& options, std::vector<std::string>& warnings) {
  if (!options.contains("between")) {
    throw InputError(
        "gap needs --between KEY=A,B, as in --between spin=0,2 or --between particles=2,3");
  }
  SweepGrid grid{{}, {"optimize"}};
  if (!options.contains("estimator") || options.at("estimator") == "dmc")
    grid.steps.emplace_back("dmc");
  grid.axes = parse_axes(options, "between", grid.steps, warnings);
  require_distinct_keys(grid.axes, "--between");
  if (grid.size() == 2) return grid;
  throw InputError(fmt::format(
      "--between: {} needs two values and not {}; give two, or use 'driftwalk sweep --vary'",
      grid.key(), grid.size()));
}

SweepGrid twists_of_average(const JobRecord& job) {
  const std::uint64_t count = parse_count(job.options.at("twists"), "--twists");
  require_between("--twists", count, std::uint64_t{4}, std::uint64_t{kMaxSweepPoints});
  SweepGrid grid{{{"twist-number", {}}}, {job.command}};
  for (std::uint64_t number = 1; number <= count; ++number)
    grid.axes[0].values.push_back(std::to_string(number));
  return grid;
}

}  // namespace

bool asks_for_twists(const OptionValues& options) {
  const auto twist = options.find("twist");
  return twist != options.end() && twist->second == "average" && !options.contains("twist-number");
}

bool has_steps(const JobRecord& job) {
  return job.command == "sweep" || job.command == "gap" ||
         (asks_for_twists(job.options) && std::ranges::count(kSweepSteps, job.command) > 0);
}

SweepGrid parse_sweep_grid(const JobRecord& job, std::vector<std::string>& warnings) {
  const OptionValues& options = job.options;
  if (job.command == "gap") return sides_of_gap(options, warnings);
  if (job.command != "sweep") return twists_of_average(job);
  SweepGrid grid{{}, parse_steps(options.at("steps"))};
  grid.axes = parse_axes(options, "vary", grid.steps, warnings);
  require_few_points(grid.size());
  if (options.contains("across"))
    add_rows(grid, parse_axes(options, "across", grid.steps, warnings));
  std::vector<SweepGrid::Axis> all = grid.axes;
  if (grid.has_gaps()) {
    for (const SweepGrid::Axis& axis : sides_of_gap(options, warnings).axes) all.push_back(axis);
  }
  require_distinct_keys(all, grid.has_gaps() ? "--vary and --between" : "--vary");
  return grid;
}

}  // namespace driftwalk
