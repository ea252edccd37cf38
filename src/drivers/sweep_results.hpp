#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "drivers/sweep_grid.hpp"

namespace driftwalk {

/// What the steps of a sweep have given so far. Only rank 0 keeps it.
class SweepResults {
 public:
  SweepResults(SweepGrid grid, fs::path directory);

  /// Takes in what earlier attempts have left in the sweep's directory.
  void read();

  /// Whether the step has finished, and with `goal` as its --samples and --target-error. Its
  /// summary cannot tell that: it says "finished" also after a kill during an extension.
  bool has_reached(std::size_t point, std::size_t step, const OptionValues& goal) const;
  bool has_finished(std::size_t point, std::size_t step) const;

  /// The nearest earlier point whose search has converged.
  std::optional<std::size_t> neighbour_of(std::size_t point) const;

  void add(std::size_t point, std::size_t step, const OptionValues& goal, const Json& summary);
  void add_failure(std::size_t point, std::size_t step, const std::string& cause);

  /// Adds the points, the failures and the steps' warnings to a summary.
  void summarize(Json& summary) const;

 private:
  struct Failure {
    std::size_t step;
    std::string cause;
  };

  Json varied_at(std::size_t point) const;
  Json describe_point(std::size_t point) const;
  std::vector<std::string> warnings_of_steps() const;

  SweepGrid grid_;
  fs::path directory_;
  std::vector<std::vector<Json>> steps_;  // [point][step]: of its summary; null until it finishes
  Json goals_ = Json::object();           // that the steps have reached, by their directories
  std::map<std::size_t, Failure> failures_;
};

}  // namespace driftwalk
