#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "methods/paths.hpp"

namespace driftwalk {

/// The pilot run of path weights. It finds how long a path must be, plans the run, and says whether
/// branching would be the safer or the faster.
class PathScout {
 public:
  /// `length` is that of each of the ensemble's chains.
  PathScout(Ensemble& ensemble, const DmcPlan& plan, const LengthPlan& length)
      : ensemble_(ensemble), plan_(plan), length_(length), paths_(ensemble, kSeries, nullptr) {}

  struct Verdict {
    PathPlan plan;
    std::optional<std::string>
        objection;  ///< only if the route is automatic; then there is no plan
  };

  /// Goes on from wherever the state is. The ensemble's chains have had that warm-up.
  Verdict run(const Warmup& warmup, Instruments& instruments);

  const PathPilot& pilot() const { return pilot_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("paths", paths_);
    visit("pilot", pilot_);
    visit("stage", stage_);
    visit("goal", goal_);
  }

 private:
  static constexpr std::uint32_t kSeries = 1000;
  /// A glance at the size of Δ; the least that shows a slow mode; and a share of the planned run.
  enum : int { kGlance, kShort, kLong };

  void start(const Warmup& warmup, double memory);
  void record(const PathResult& result, const Warmup& warmup);
  double branching_cost(double error) const;
  std::optional<std::string> objection_to(const PathPlan& plan) const;

  Ensemble& ensemble_;
  const DmcPlan& plan_;
  const LengthPlan& length_;
  Paths paths_;
  PathPilot pilot_;
  int stage_ = kGlance;
  std::uint64_t goal_ = 0;
};

}  // namespace driftwalk
