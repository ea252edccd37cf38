#include "cli/sweep_syntax.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cli/option_values.hpp"
#include "driftwalk/error.hpp"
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
  }
  return steps;
}

const OptionInfo& option_to_vary(std::string_view given, const std::vector<std::string>& steps) {
  std::string key = lower_case(trim(given));
  std::ranges::replace(key, '_', '-');
  key.erase(0, key.find_first_not_of('-'));
  const std::string what = fmt::format("--vary: '{}'", printable(given));
  const OptionInfo& option = option_named(key, what);
  if (!option.is_numeric()) {
    throw InputError(
        fmt::format("--vary: {} takes no number; start a sweep for each of its values", key));
  }
  if (std::ranges::none_of(steps, [&](const std::string& s) { return option.applies_to(s); })) {
    throw InputError(fmt::format("--vary: {} has no effect on {}; change --steps", key,
                                 fmt::join(steps, " or ")));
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

void append_values(const OptionInfo& option, const std::string& item,
                   std::vector<std::string>& values, std::vector<std::string>& warnings) {
  const std::string what = "--vary " + option.name;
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

void require_sound_axes(const SweepGrid& grid) {
  if (grid.size() > kMaxSweepPoints) {
    throw InputError(
        fmt::format("--vary: {} points are too many; give up to {}", grid.size(), kMaxSweepPoints));
  }
  std::set<std::string> seen;
  for (const std::string& value : grid.axes[0].values) {
    if (seen.insert(value).second) continue;
    throw InputError(
        fmt::format("--vary {}: {} is there twice; give each value once, with a point as its "
                    "decimal mark",
                    grid.key(), value));
  }
  for (const SweepGrid::Axis& axis : grid.axes) {
    if (std::ranges::count(grid.axes, axis.key, &SweepGrid::Axis::key) > 1)
      throw InputError(fmt::format("--vary: {} is there twice; name it once", axis.key));
    if (axis.values.size() == grid.size()) continue;
    throw InputError(fmt::format(
        "--vary: {} goes along with {}, so it needs {} values and not {}; for a grid, start a "
        "sweep for each of its values",
        axis.key, grid.key(), grid.size(), axis.values.size()));
  }
}

}  // namespace

SweepGrid parse_sweep_grid(const std::string& vary, const std::string& steps,
                           std::vector<std::string>& warnings) {
  SweepGrid grid{{}, parse_steps(steps)};
  const OptionInfo* option = nullptr;
  for (std::string item : split(vary, ',')) {
    if (const std::size_t sign = item.find('='); sign != std::string::npos) {
      option = &option_to_vary(item.substr(0, sign), grid.steps);
      grid.axes.push_back({option->name, {}});
      item.erase(0, sign + 1);
    }
    if (option == nullptr) {
      throw InputError(
          fmt::format("--vary: '{}' is not KEY=LIST; write it as omega=0.1,0.5,1 or particles=2:13",
                      printable(vary)));
    }
    append_values(*option, item, grid.axes.back().values, warnings);
  }
  require_sound_axes(grid);
  return grid;
}

}  // namespace driftwalk
