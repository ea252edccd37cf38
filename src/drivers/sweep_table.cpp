#include "drivers/sweep_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

namespace driftwalk {
namespace {

struct SweepColumn {
  std::string name;
  std::string place;  // a JSON pointer into a point
  bool is_estimate = false;
  bool is_detail = false;  // the report leaves it out

  /// Null if the point has none.
  Json of(const Json& point) const { return point.value(Json::json_pointer(place), Json()); }
};

using TextRows = std::vector<std::vector<std::string>>;

/// Those that any point has. The keys and the result come first, so that any plotter finds them.
std::vector<SweepColumn> columns_of(const Json& summary) {
  const Json& points = summary["points"];
  const std::string key = summary["key"];
  std::vector<SweepColumn> columns{{key, "/varied/" + key}};
  const auto offer = [&](const SweepColumn& column) {
    const auto has_it = [&](const Json& point) { return !column.of(point).is_null(); };
    if (std::ranges::count(columns, column.name, &SweepColumn::name) == 0 &&
        std::ranges::any_of(points, has_it)) {
      columns.push_back(column);
    }
  };
  if (const std::string across = summary.value("across", ""); !across.empty())
    columns.push_back({across, "/varied/" + across});
  offer({"gap", "/gap", true});
  offer({"gap_meV", "/gap_meV", true});
  columns.push_back({"energy", "/energy", true});
  offer({"energy_per_particle", "/energy_per_particle", true});
  offer({"energy_per_particle_meV", "/energy_per_particle_meV", true});
  offer({"variance", "/energy/variance"});
  offer({"addition_energy", "/addition_energy", true});
  offer({"energy_meV", "/energy_meV", true});
  offer({"addition_energy_meV", "/addition_energy_meV", true});
  const std::vector<std::string> steps = summary["steps"];
  for (std::size_t k = 0; k + 1 < steps.size(); ++k)
    offer({steps[k] + "_energy", "/steps/" + steps[k] + "/energy", true});
  if (!points.empty()) {
    for (const auto& item : points[0]["varied"].items())
      offer({item.key(), "/varied/" + item.key()});
  }
  offer({"spin", "/system/spin"});
  offer({"angular_momentum", "/system/angular_momentum"});
  if (!points.empty() && !points[0].contains("energy_per_particle"))
    offer({"alpha", "/parameters/alpha"});
  offer({"beta", "/parameters/beta"});
  offer({"largest_occupation", "/natural_occupations/0", true});
  const Json observables = points.empty() ? Json() : points[0].value("observables", Json());
  for (const auto& item : observables.items()) {
    const auto is_taken = [&](const SweepColumn& column) {
      return item.key() == column.name || item.key() == column.name + "_error";
    };
    const bool clashes = item.key() == "error" || item.key() == "format_version" ||
                         std::ranges::any_of(columns, is_taken);
    const std::string name = (clashes ? "observable_" : "") + item.key(),
                      place = "/observables/" + item.key();
    if (item.value().contains("estimator")) offer({name + "_pure", place + "/pure", true});
    offer({name + (item.value().contains("estimator") ? "_mixed" : ""), place, true});
  }
  const bool is_mixed = steps.back() == "dmc" ||
                        (!points.empty() && points[0].contains("/kinetic/estimator"_json_pointer));
  for (const std::string part : {"kinetic", "external", "interaction"}) {
    offer({part + "_pure", "/" + part + "/pure", true, true});
    offer({part + (is_mixed ? "_mixed" : ""), "/" + part, true, true});
  }
  std::size_t wells = 0;
  for (const Json& point : points) wells = std::max(wells, point.value("wells", Json()).size());
  for (std::size_t k = 0; k < wells && wells > 1; ++k) {
    const std::string name = fmt::format("occupation_{}", k + 1),
                      place = fmt::format("/wells/{}/occupation", k);
    offer({name, place, true, wells > 2});
    offer({name + "_pure", place + "/pure", true, true});
  }
  return columns;
}

/// With all digits, under a row of names.
TextRows exact_rows(const Json& summary, const std::string& missing) {
  std::vector<SweepColumn> columns;
  for (const SweepColumn& column : columns_of(summary)) {
    columns.push_back({column.name, column.place + (column.is_estimate ? "/mean" : "")});
    if (column.is_estimate) {
      columns.push_back(
          {column.name == "energy" ? "error" : column.name + "_error", column.place + "/error"});
    }
  }
  TextRows rows(1 + summary["points"].size());
  for (const SweepColumn& column : columns) {
    rows[0].push_back(column.name);
    for (std::size_t k = 1; k < rows.size(); ++k) {
      const std::string number = column.of(summary["points"][k - 1]).dump();
      rows[k].push_back(number == "null" ? missing : number);
    }
  }
  return rows;
}

std::string aligned(const TextRows& rows) {
  std::vector<std::size_t> widths(rows[0].size());
  for (const auto& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t c = 0; c + 1 < row.size(); ++c)
      text += fmt::format("{:<{}}  ", row[c], widths[c]);
    text += row.back() + "\n";
  }
  return text;
}

std::string rounded(const SweepColumn& column, const Json& point) {
  const Json value = column.of(point);
  if (value.is_null()) return "-";
  if (column.is_estimate) return to_string(value.get<Estimate>());
  if (column.place.starts_with("/varied/") || !value.is_number_float()) return value.dump();
  return fmt::format("{:.4g}", value.get<double>());
}

}  // namespace

void write_sweep_tables(const fs::path& directory, const Json& summary) {
  TextRows rows = exact_rows(summary, "nan");
  rows[0][0].insert(0, "# ");
  write_atomically(directory / "sweep.dat",
                   fmt::format("{}# format_version {}\n", aligned(rows), kFormatVersion));
  std::string csv;
  for (const auto& row : exact_rows(summary, "")) {
    csv += fmt::format("{},{}\n", fmt::join(row, ","),
                       csv.empty() ? "format_version" : std::to_string(kFormatVersion));
  }
  write_atomically(directory / "sweep.csv", csv);
}

std::string sweep_report(const Json& summary) {
  TextRows rows(1 + summary["points"].size());
  for (const SweepColumn& column : columns_of(summary)) {
    if (column.is_detail) continue;
    rows[0].push_back(column.name);
    std::ranges::replace(rows[0].back(), '_', ' ');
    for (std::size_t k = 1; k < rows.size(); ++k)
      rows[k].push_back(rounded(column, summary["points"][k - 1]));
  }
  std::string tally = fmt::format("{} finished", summary["points"].size());
  if (!summary["failures"].empty()) tally += fmt::format(", {} failed", summary["failures"].size());
  if (!summary["pending"].empty()) tally += fmt::format(", {} to come", summary["pending"].size());
  std::string table = rows.size() > 1 ? aligned(rows) + "\n" : "";
  if (summary.contains("minimum")) {
    const auto of = [&](const char* key) {
      return to_string(summary["minimum"][key].get<Estimate>());
    };
    table += fmt::format("{:<15}{} at {} {}, with the curvature {}\n", "minimum", of("energy"),
                         summary["key"].get<std::string>(), of("distance"), of("curvature"));
  }
  return fmt::format("{}{:<15}{}\n{:<15}{}\n{:<15}{}\n", table, "points", tally, "steps",
                     fmt::join(summary["steps"].get<std::vector<std::string>>(), ", "), "seed",
                     summary["seed"].is_null() ? "varied" : summary["seed"].get<std::string>());
}

}  // namespace driftwalk
