#pragma once

#include <array>
#include <optional>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "methods/ensemble.hpp"
#include "methods/schedule.hpp"
#include "methods/walker_histograms.hpp"
#include "statistics/population_series.hpp"

namespace driftwalk {

inline constexpr std::array kObservables{&Observables::kinetic, &Observables::external,
                                         &Observables::interaction, &Observables::radius_square,
                                         &Observables::pair_distance};

struct PopulationResult {
  double time_step = 0;
  double effective_step = 0;
  PopulationEnergy energy;
  Observables mixed;  ///< ⟨Ψ|A|Φ⟩/⟨Ψ|Φ⟩
  std::array<double, kObservables.size()> mixed_freedom{};
  double acceptance = 0;
  std::uint64_t equilibration_steps = 0;
  double population_bias = 0;  ///< what the energy would gain without its correction
  std::uint64_t clipped = 0;   ///< walker-steps on which the energy limit acted
  std::uint64_t stuck = 0;     ///< walker-steps with a stuck particle
  std::uint64_t swings = 0;    ///< generations whose weights were very uneven, or far from 1
};

/// The walkers of diffusion Monte Carlo at one time step. A generation is some steps of weighted
/// drift and diffusion, followed by comb().
class Population {
 public:
  /// `series` tells this population's random streams from the others'. `writer` may be null.
  Population(Ensemble& ensemble, double time_step, std::uint32_t series, RowWriter* writer)
      : ensemble_(ensemble), series_index_(series), writer_(writer) {
    diffusion_.time_step = time_step;
  }

  /// Copies the ensemble's chains, which sample |Ψ|² with this energy, and settles the time step.
  /// With a target error, the run is planned to take `expected` steps, and at least `least`.
  void start(double time_step, const EnergyAnalysis& variational, const LengthPlan& length,
             double expected, double least);

  /// Runs what is left of the equilibration, which has `fixed` steps if they are given.
  void equilibrate(std::optional<std::uint64_t> fixed);

  /// Instead: takes the walkers of a population that is equilibrated, and only lets them adapt to
  /// its own time step.
  void follow(const Population& leader);

  /// Measures up to the schedule's goal. For the progress: the other populations have done
  /// `elsewhere` steps, and all together expect to do `expected`. `estimators` is null for no
  /// histograms.
  void advance(std::uint64_t elsewhere, std::uint64_t expected, const EstimatorSet* estimators);

  double time_step() const { return diffusion_.time_step; }
  Schedule& schedule() { return schedule_; }
  WalkerHistograms& histograms() { return histograms_; }
  std::uint64_t done() const { return done_; }
  std::optional<PopulationResult> result() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit.added("time_step", diffusion_.time_step);
    visit.added("schedule", schedule_);
    visit.added("jumps", jumps_);
    visit.added("histograms", histograms_);
    visit("steps_per_generation", diffusion_.steps);
    visit("effective_step", diffusion_.effective_step);
    visit("reference_energy", diffusion_.reference_energy);
    visit("energy_limit", diffusion_.energy_limit);
    visit("generation", generation_);
    visit("growth_energies", growth_energies_);
    visit("equilibration_steps", equilibration_steps_);
    visit("equilibration_end", equilibration_end_);
    visit("equilibrated", equilibrated_);
    visit("window", window_);
    visit("window_energy", window_energy_);
    visit("done", done_);
    visit("open_row", open_row_);
    visit("totals", totals_);
    visit("series", series_);
    visit.per_group("walkers", walkers_);
    visit.per_group("group_rows", group_rows_);
  }

 private:
  /// Sums over all walkers: the weighted columns, and then these.
  enum : int {
    kWeight = column::count,
    kFinalWeight,
    kFinalWeightSquare,
    kAcceptedJump,
    kProposedJump,
    kClipped,
    kStuck,
    kSwings,
    kSums
  };
  using Sums = std::array<double, kSums>;

  Sums next_generation(std::vector<DiffusionResult>& results);
  double next_comb_offset();
  double correction() const;
  void close_window();
  void close_row(std::uint64_t bin);
  std::uint64_t generations_in(double relaxation_times) const;

  Ensemble& ensemble_;
  std::uint32_t series_index_;
  RowWriter* writer_;
  Diffusion diffusion_;
  Schedule schedule_;
  std::vector<ChainGroup> walkers_;
  std::uint64_t generation_ = 0;
  std::vector<double> comb_offsets_;     // of the current batch of generations
  std::vector<double> growth_energies_;  // of the latest generations, for correction()

  std::uint64_t equilibration_steps_ = 0;
  std::uint64_t equilibration_end_ = 0;  // 0 while the energy still falls
  bool equilibrated_ = false;
  Sums window_{};
  double window_energy_ = 0;
  std::array<double, 2> jumps_{};  // accepted and proposed, over all windows

  std::uint64_t done_ = 0;
  Sums open_row_{};                                // with the correction
  Sums totals_{};                                  // without it
  std::vector<std::array<double, 3>> group_rows_;  // Σ weight · (1, E, E²) of the open row
  PopulationSeries series_;
  WalkerHistograms histograms_;
};

}  // namespace driftwalk
