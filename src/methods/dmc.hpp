#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/population.hpp"
#include "methods/vmc.hpp"
#include "statistics/extrapolation.hpp"

namespace driftwalk {

struct DmcPlan {
  std::vector<double> time_steps;
  LengthPlan length;                           ///< for each time step
  std::optional<std::uint64_t> equilibration;  ///< steps; automatic if not given
};

std::vector<double> default_time_steps(const System& system);

struct DmcResult {
  std::vector<PopulationResult> points;
  Estimate energy;             ///< at zero time step, if there are several
  std::optional<LineFit> fit;  ///< of the energy against the time step
  VmcResult variational;
  Observables mixed;         ///< likewise at zero time step
  Observables extrapolated;  ///< 2 mixed - variational, whose error is second order in Ψ - Φ
  std::vector<std::string> warnings;
};

/// The energy at zero time step. One point stands for itself. Warns if the line fits badly.
Estimate zero_step_energy(std::span<const double> steps, std::span<const Estimate> energies,
                          std::optional<LineFit>& fit, std::vector<std::string>& warnings);

/// Fixed-node diffusion Monte Carlo: a variational run, then one population for each time step.
class Dmc {
 public:
  /// The ensemble's chains become the walkers. `writers` is empty, or has one per time step.
  Dmc(Ensemble& ensemble, const DmcPlan& plan, const std::vector<RowWriter*>& writers);

  /// Goes on from wherever the state is.
  void run();

  /// From the time steps that have enough rows so far.
  std::optional<DmcResult> result();

  template <class Visit>
  void fields(Visit& visit) {
    visit("variational", variational_);
    visit("schedule", schedule_);
    visit("populations", populations_);
  }

 private:
  void begin();
  bool extend();

  Ensemble& ensemble_;
  DmcPlan plan_;
  Vmc variational_;
  Schedule schedule_;
  std::vector<Population> populations_;
};

}  // namespace driftwalk
