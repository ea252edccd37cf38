#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/settings.hpp"

namespace driftwalk {

/// The points of a sweep or the two sides of a gap, the steps at each, and where their results lie.
struct SweepGrid {
  struct Axis {
    std::string key;
    std::vector<std::string> values;  ///< one for each point, each a JSON number
    bool is_constant = false;         ///< of the formulas, and no option
  };

  std::vector<Axis> axes;  ///< the first names the points, and the others go along with it
  std::vector<std::string> steps;
  /// In a grid, the axis that names the rows. It and those after it are constant within a row.
  std::optional<std::size_t> across{};

  const std::string& key() const { return axes[0].key; }
  std::size_t size() const { return axes[0].values.size(); }
  std::size_t last_step() const { return steps.size() - 1; }
  bool has_gaps() const { return steps[0] == "gap"; }
  /// Empty unless there are rows.
  std::string row_name(std::size_t point) const {
    return across ? "," + axes[*across].key + "=" + axes[*across].values[point] : "";
  }
  std::string name(std::size_t point) const {
    return key() + "=" + axes[0].values[point] + row_name(point);
  }

  /// Within the sweep's. A point is the result directory of its last step, and holds the others.
  fs::path directory(std::size_t point, std::size_t step) const {
    return step == last_step() ? fs::path(name(point)) : fs::path(name(point)) / steps[step];
  }
};

}  // namespace driftwalk
