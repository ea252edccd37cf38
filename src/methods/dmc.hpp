#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/population.hpp"
#include "methods/search.hpp"
#include "methods/time_steps.hpp"
#include "methods/vmc.hpp"

namespace driftwalk {

struct DmcPlan {
  std::vector<double> time_steps;  ///< nominal_time_steps(), if the run chooses its own
  bool chooses_time_steps = false;
  bool optimizes = false;                      ///< whether to improve the trial function first
  LengthPlan length;                           ///< for each time step
  std::optional<std::uint64_t> equilibration;  ///< steps; automatic if not given
  HistogramPlan histograms{};
};

struct DmcResult : ZeroStep {
  std::vector<PopulationResult> points;
  VmcResult variational;
  Observables mixed;         ///< at zero time step, if there are several
  Observables extrapolated;  ///< 2 mixed - variational, whose error is second order in Ψ - Φ
  std::optional<Distributions> mixed_distributions;  ///< over all time steps
};

/// Fixed-node diffusion Monte Carlo: a search for the trial function, a variational run, a pilot
/// that sizes what follows, and then one population for each time step.
class Dmc {
 public:
  /// The ensemble's chains become the walkers. `writers` is empty, or has one per time step.
  Dmc(Ensemble& ensemble, const DmcPlan& plan, const std::vector<RowWriter*>& writers);

  /// Goes on from wherever the state is.
  void run();

  /// From the time steps that have enough rows so far.
  std::optional<DmcResult> result();

  /// Nothing unless the plan optimizes.
  const std::optional<Search>& search() const { return search_; }

  template <class Visit>
  void fields(Visit& visit) {
    if (search_) visit("search", *search_);
    visit("variational", variational_);
    visit.added("pilot_step", pilot_step_);
    if (pilot_step_ > 0) visit("pilot", pilot());
    visit("populations", populations_);
    for (Population& population : populations_) {
      if (!variational_.stored_places().empty())
        population.histograms().rearrange(variational_.stored_places());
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
  std::optional<Search> search_;
  Vmc variational_;
  double pilot_step_ = 0;  // 0 unless the pilot is running
  std::optional<Vmc> pilot_;
  std::vector<Population> populations_;
};

}  // namespace driftwalk
