#include "drivers/sweep_results.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "drivers/summary.hpp"
#include "statistics/minimum_fit.hpp"

namespace driftwalk {
namespace {

constexpr const char* kGoalsFile = "checkpoint/steps.json";

/// What a point repeats of its last step, where that has it.
constexpr const char* kOptionalKeys[] = {"energy_meV",
                                         "units",
                                         "observables",
                                         "natural_occupations",
                                         "kinetic",
                                         "external",
                                         "interaction",
                                         "wells",
                                         "gap",
                                         "gap_meV",
                                         "resolved",
                                         "bound",
                                         "between",
                                         "trial_error",
                                         "energy_per_particle",
                                         "energy_per_particle_meV"};

/// What a sweep keeps of a step's summary; null unless the step has finished. A gap stands for its
/// first side.
Json digest_of(Json summary) {
  if (summary.at("status") != "finished") return {};
  if (summary.at("command") == "gap") {
    if (!summary.contains("gap")) return {};
    const Json side = summary.at("points").at(0);
    for (const auto& item : side.items()) {
      if (!summary.contains(item.key())) summary[item.key()] = item.value();
    }
  }
  if (!std::isfinite(summary.at("energy").get<Estimate>().mean)) return {};
  Json digest;
  for (const char* key : {"system", "energy", "samples", "warnings"}) digest[key] = summary.at(key);
  for (const char* key : kOptionalKeys) {
    if (summary.contains(key)) digest[key] = summary[key];
  }
  if (summary.contains("converged")) digest["converged"] = summary["converged"];
  for (const char* key : {"alpha", "beta"})
    digest["parameters"][key] = summary.at("parameters").value(key, Json());
  return digest;
}

// A step whose summary or goal cannot be read is resumed, which writes both again.

Json read_digest(const fs::path& path) {
  try {
    return digest_of(Json::parse(read_file(path)));
  } catch (const InputError&) {
    return {};
  } catch (const Json::exception&) {
    return {};
  }
}

Json read_goals(const fs::path& path) {
  try {
    return read_checked_text(path, kFormatVersion, "").content;
  } catch (const InputError&) {
    return Json::object();
  }
}

/// Whether the two differ in their particles alone. Neutral atoms differ in their nuclei too.
bool hold_particles_alike(const Json& one, const Json& other) {
  // A point that an earlier release finished lacks this key.
  constexpr const char* kInteraction = "interaction_description";
  if (one.contains(kInteraction) && other.contains(kInteraction) &&
      one[kInteraction] != other[kInteraction]) {
    return false;
  }
  return std::ranges::all_of(
      std::array{"description", "dim", "omega", "charge", "hard_core", "field", "g_factor"},
      [&](const char* key) { return one.value(key, Json()) == other.value(key, Json()); });
}

/// E(N + 1) - 2 E(N) + E(N - 1), wherever a point has both neighbours.
void add_addition_energies(const std::map<int, Json*>& by_count) {
  for (const auto& [count, point] : by_count) {
    if (!by_count.contains(count - 1) || !by_count.contains(count + 1)) continue;
    const Json &fewer = *by_count.at(count - 1), &more = *by_count.at(count + 1);
    if (!hold_particles_alike(fewer["system"], point->at("system")) ||
        !hold_particles_alike(more["system"], point->at("system"))) {
      continue;
    }
    const Estimate low = fewer["energy"], middle = point->at("energy"), high = more["energy"];
    const Estimate addition{high.mean - 2 * middle.mean + low.mean,
                            std::hypot(high.error, 2 * middle.error, low.error)};
    (*point)["addition_energy"] = addition;
    if (!point->contains("units")) continue;
    const double unit = point->at("units")["energy_meV"];
    (*point)["addition_energy_meV"] = Estimate{unit * addition.mean, unit * addition.error};
  }
}

/// Within each row of a grid, or across the rows if those differ in their particles.
void add_addition_energies(Json& points, const SweepGrid& grid) {
  const std::string row = grid.across ? grid.axes[*grid.across].key : "";
  if (grid.has_gaps() || (grid.key() != "particles" && row != "particles")) return;
  const std::string held = grid.key() == "particles" ? row : grid.key();
  std::map<double, std::map<int, Json*>> series;
  for (Json& point : points)
    series[point["varied"].value(held, 0.0)][point["system"]["particles"]] = &point;
  for (const auto& [value, by_count] : series) add_addition_energies(by_count);
}

/// In the units of the varied option, and with nm in meV.
void add_minimum(Json& summary, const SweepGrid& grid) {
  const bool in_nm = grid.key() == "distance-nm";
  if ((grid.key() != "distance" && !in_nm) || grid.across || grid.has_gaps()) return;
  std::vector<CurvePoint> curve;
  for (const Json& point : summary["points"]) {
    if (in_nm && !point.contains("energy_meV")) return;
    curve.push_back({point["varied"][grid.key()], point[in_nm ? "energy_meV" : "energy"]});
  }
  if (const std::optional<CurveMinimum> minimum = fit_minimum(curve)) {
    summary["minimum"] = {{"distance", minimum->distance},
                          {"energy", minimum->energy},
                          {"curvature", minimum->curvature},
                          {"points", minimum->points}};
  }
}

}  // namespace

SweepResults::SweepResults(SweepGrid grid, fs::path directory)
    : grid_(std::move(grid)),
      directory_(std::move(directory)),
      steps_(grid_.size(), std::vector<Json>(grid_.steps.size())) {}

void SweepResults::read() {
  goals_ = read_goals(directory_ / kGoalsFile);
  for (std::size_t point = 0; point < grid_.size(); ++point) {
    for (std::size_t step = 0; step < grid_.steps.size(); ++step) {
      steps_[point][step] = read_digest(directory_ / grid_.directory(point, step) / "summary.json");
    }
  }
}

bool SweepResults::has_finished(std::size_t point, std::size_t step) const {
  return !steps_[point][step].is_null();
}

bool SweepResults::has_reached(std::size_t point, std::size_t step,
                               const OptionValues& goal) const {
  return has_finished(point, step) &&
         goals_.value(grid_.directory(point, step).string(), Json()) == Json(goal);
}

std::optional<std::size_t> SweepResults::neighbour_of(std::size_t point) const {
  while (point-- > 0) {
    if (has_finished(point, 0) && steps_[point][0].value("converged", false)) return point;
  }
  return {};
}

void SweepResults::add(std::size_t point, std::size_t step, const OptionValues& goal,
                       const Json& summary) {
  steps_[point][step] = digest_of(summary);
  if (!has_finished(point, step)) return;
  goals_[grid_.directory(point, step).string()] = goal;
  fs::create_directories((directory_ / kGoalsFile).parent_path());
  write_checked_text(directory_ / kGoalsFile, {kFormatVersion, goals_});
}

void SweepResults::add_failure(std::size_t point, std::size_t step, const std::string& cause) {
  failures_[point] = {step, cause};
}

Json SweepResults::varied_at(std::size_t point) const {
  Json varied;
  for (const SweepGrid::Axis& axis : grid_.axes) varied[axis.key] = Json::parse(axis.values[point]);
  return varied;
}

Json SweepResults::describe_point(std::size_t point) const {
  Json json{{"varied", varied_at(point)}, {"directory", grid_.name(point)}};
  for (const char* key : {"system", "energy", "parameters", "samples"})
    json[key] = steps_[point].back()[key];
  for (const char* key : kOptionalKeys) {
    if (steps_[point].back().contains(key)) json[key] = steps_[point].back()[key];
  }
  for (std::size_t step = 0; step < grid_.steps.size(); ++step) {
    Json digest = steps_[point][step];
    for (const char* key : {"system", "parameters", "units"}) digest.erase(key);
    digest["directory"] = grid_.directory(point, step).string();
    json["steps"][grid_.steps[step]] = digest;
  }
  return json;
}

/// Each once, with the points that have it.
std::vector<std::string> SweepResults::warnings_of_steps() const {
  std::vector<std::string> warnings;
  for (std::size_t step = 0; step < grid_.steps.size(); ++step) {
    Json places = Json::object();  // keeps their order
    for (std::size_t point = 0; point < grid_.size(); ++point) {
      if (!has_finished(point, step)) continue;
      for (const Json& warning : steps_[point][step]["warnings"])
        places[warning.get<std::string>()].push_back(grid_.axes[0].values[point] +
                                                     grid_.row_name(point));
    }
    for (const auto& item : places.items()) {
      warnings.push_back(fmt::format("{} at {}={}: {}", grid_.steps[step], grid_.key(),
                                     fmt::join(item.value().get<std::vector<std::string>>(),
                                               grid_.across ? " and " + grid_.key() + "=" : ","),
                                     item.key()));
    }
  }
  return warnings;
}

void SweepResults::summarize(Json& summary) const {
  Json points = Json::array(), failures = Json::array(), pending = Json::array();
  std::uint64_t samples = 0;
  for (std::size_t point = 0; point < grid_.size(); ++point) {
    if (const auto found = failures_.find(point); found != failures_.end()) {
      const auto& [step, cause] = found->second;
      failures.push_back({{"varied", varied_at(point)},
                          {"directory", grid_.directory(point, step).string()},
                          {"step", grid_.steps[step]},
                          {"error", cause}});
      add_warnings(summary, {fmt::format("{} at {} failed, and the point is left out: {}",
                                         grid_.steps[step], grid_.name(point), cause)});
    } else if (std::ranges::any_of(steps_[point], &Json::is_null)) {
      pending.push_back({{"varied", varied_at(point)}});
    } else {
      points.push_back(describe_point(point));
      samples += points.back()["samples"].get<std::uint64_t>();
    }
  }
  add_addition_energies(points, grid_);
  add_warnings(summary, warnings_of_steps());
  summary.update({{"key", grid_.key()},
                  {"steps", grid_.steps},
                  {"samples", samples},
                  {"points", points},
                  {"failures", failures},
                  {"pending", pending}});
  if (grid_.across) summary["across"] = grid_.axes[*grid_.across].key;
  add_minimum(summary, grid_);
}

}  // namespace driftwalk
