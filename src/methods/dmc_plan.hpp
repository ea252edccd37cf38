#pragma once

// What diffusion Monte Carlo is asked for, and what it gives, by either route (docs/dmc.md).

#include <optional>
#include <string>
#include <vector>

#include "estimators/natural_orbitals.hpp"
#include "methods/quantities.hpp"
#include "methods/time_steps.hpp"

namespace driftwalk {

enum class Route { automatic, paths, branching };

struct DmcPlan {
  std::vector<double> time_steps;  ///< nominal_time_steps(), if the run chooses its own
  bool chooses_time_steps = false;
  bool optimizes = false;                      ///< whether to improve the trial function first
  LengthPlan length;                           ///< for each time step
  std::optional<std::uint64_t> equilibration;  ///< steps; automatic if not given
  HistogramPlan histograms{};
  ObservablePlan observables{};
  Route route = Route::branching;
  std::optional<double> projection_time{};  ///< automatic if not given
  bool has_usual_length = false;            ///< the user did not choose it
  std::uint64_t stored_walkers = 0;
};

/// Of one time step.
struct PopulationResult {
  double time_step = 0;
  double effective_step = 0;
  PopulationEnergy energy;
  Observables mixed;  ///< ⟨Ψ|A|Φ⟩/⟨Ψ|Φ⟩
  double acceptance = 0;
  std::uint64_t equilibration_steps = 0;
  double population_bias = 0;  ///< what the energy would gain without its correction
  std::uint64_t clipped = 0;   ///< walker-steps on which the energy limit acted
  std::uint64_t stuck = 0;     ///< walker-steps with a stuck particle
  std::uint64_t swings = 0;    ///< generations whose weights were very uneven, or far from 1
};

/// What path weights add to a result.
struct PathFacts {
  double time = 0;  ///< of the energy's projection
  Estimate gain;    ///< over the variational energy
  /// What it gains from half that time on, then until the pure time, and then until twice that.
  std::array<Estimate, 3> further{};
  double time_step_error = 0;
  double time_error = 0;
  std::uint64_t walkers = 0;

  /// What the energy's error holds for both limits, which mostly leave it too high.
  double bias() const { return time_step_error + time_error; }
};

struct DensityResults {
  DensityResult variational;
  DensityResult mixed;
  DensityResult extrapolated;
};

struct DmcResult : ZeroStep {
  std::vector<PopulationResult> points;
  VmcResult variational;
  std::optional<PathFacts> paths;
  std::string reason;    ///< for the route
  double pure_time = 0;  ///< of the projection for pure estimates

  Observables mixed;         ///< at zero time step, if there are several
  Observables extrapolated;  ///< 2 mixed - variational, whose error is second order in Ψ - Φ
  std::vector<Estimate> mixed_extras;  ///< as in Quantities; empty if the run is too short
  std::vector<Estimate> pure;          ///< of all Quantities; likewise

  std::optional<Distributions> mixed_distributions;  ///< over all time steps
  std::optional<Distributions> pure_distributions;
  std::optional<DensityResults> density;
};

}  // namespace driftwalk
