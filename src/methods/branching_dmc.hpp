#pragma once

#include <optional>
#include <vector>

#include "methods/population.hpp"

namespace driftwalk {

/// Diffusion Monte Carlo with branching: a variational run, a pilot that sizes what follows, and
/// then one population for each time step.
class BranchingDmc {
 public:
  /// The ensemble's chains become the walkers. `writers` is empty, or has one per time step.
  BranchingDmc(Ensemble& ensemble, const DmcPlan& plan, const std::vector<RowWriter*>& writers);

  /// Goes on from wherever the state is.
  void run();

  /// From the time steps that have enough rows so far.
  std::optional<DmcResult> result();

  WalkerStore& store() { return instruments_.store(); }

  template <class Visit>
  void fields(Visit& visit) {
    visit("variational", variational_);
    visit.added("pilot_step", pilot_step_);
    if (pilot_step_ > 0) visit("pilot", pilot());
    visit("populations", populations_);
    visit.added("instruments", instruments_);
    for (Population& population : populations_) {
      if (!variational_.stored_places().empty())
        population.histograms().mixed.rearrange(variational_.stored_places());
    }
    if (visit.version() > 1) return;
    Schedule shared;  // in format 1, all time steps ran equally long
    visit("schedule", shared);
    for (Population& population : populations_) population.schedule() = shared;
  }

 private:
  Vmc& pilot();
  void begin();
  bool extend();

  Ensemble& ensemble_;
  DmcPlan plan_;
  Vmc variational_;
  Instruments instruments_;
  double pilot_step_ = 0;  // 0 unless the pilot is running
  std::optional<Vmc> pilot_;
  std::vector<Population> populations_;
};

}  // namespace driftwalk
