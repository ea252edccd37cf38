#pragma once

#include <string>
#include <vector>

#include "drivers/settings.hpp"

namespace driftwalk {

/// The points of a sweep, the steps at each, and where their results lie.
struct SweepGrid {
  struct Axis {
    std::string key;
    std::vector<std::string> values;  ///< one for each point, each a JSON number
  };

  std::vector<Axis> axes;  ///< the first names the points, and the others go along with it
  std::vector<std::string> steps;

  const std::string& key() const { return axes[0].key; }
  std::size_t size() const { return axes[0].values.size(); }
  std::size_t last_step() const { return steps.size() - 1; }
  std::string name(std::size_t point) const { return key() + "=" + axes[0].values[point]; }

  /// Within the sweep's. A point is the result directory of its last step, and holds the others.
  fs::path directory(std::size_t point, std::size_t step) const {
    return step == last_step() ? fs::path(name(point)) : fs::path(name(point)) / steps[step];
  }
};

}  // namespace driftwalk
