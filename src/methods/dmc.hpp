#pragma once

#include <memory>
#include <optional>
#include <string>

#include "methods/branching_dmc.hpp"
#include "methods/ladder.hpp"
#include "methods/path_dmc.hpp"

namespace driftwalk {

/// Fixed-node diffusion Monte Carlo: a search for the trial function, and then one of two routes.
/// The automatic one tries path weights, and branches if their pilot objects.
class Dmc {
 public:
  Dmc(Ensemble& ensemble, const DmcPlan& plan, const DmcWriters& writers);

  /// Goes on from wherever the state is.
  void run();

  /// From the time steps that have enough rows so far.
  std::optional<DmcResult> result();
  /// Of the pure distribution. Every rank calls it, and rank 0 gets them.
  StoredWalkers walkers() { return (paths_ ? paths_->store() : branching_.store()).gather(); }

  /// Nothing unless the plan optimizes.
  const std::optional<Ladder>& search() const { return search_; }

  template <class Visit>
  void fields(Visit& visit) {
    if (search_) visit("search", *search_);
    branching_.fields(visit);
    visit.added("objection", objection_);
    bool has_paths = paths_ != nullptr;
    visit.added("has_paths", has_paths);
    if (has_paths) visit.with_groups(paths().groups(), "paths", paths());
  }

 private:
  /// It is made once the search has ended.
  PathDmc& paths();

  Ensemble& ensemble_;
  DmcPlan plan_;
  DmcWriters writers_;
  std::optional<Ladder> search_;
  BranchingDmc branching_;
  std::unique_ptr<PathDmc> paths_;
  std::string objection_;  // to path weights
};

}  // namespace driftwalk
