#pragma once

#include <array>
#include <optional>
#include <vector>

#include "methods/forward_walking.hpp"
#include "methods/schedule.hpp"

namespace driftwalk {

/// With the freedom of each error, for the line through the time steps.
struct BranchingResult : PopulationResult {
  std::vector<Measurement> mixed_quantities;     ///< the extras only if the run is long enough
  std::vector<std::array<Measurement, 3>> pure;  ///< as in ForwardWalking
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
  /// `elsewhere` steps, and all together expect to do `expected`. Pure estimates take a projection
  /// of at least `pure_time`, and if so, the population `stores` its walkers.
  void advance(std::uint64_t elsewhere, std::uint64_t expected, Instruments& instruments,
               double pure_time, bool stores);

  double time_step() const { return diffusion_.time_step; }
  Schedule& schedule() { return schedule_; }
  StepHistograms& histograms() { return histograms_; }
  std::uint64_t done() const { return done_; }
  double pure_time() const {
    return forward_.length() * diffusion_.steps * diffusion_.effective_step;
  }
  /// Nothing before the second row.
  std::optional<PopulationEnergy> energy() const;
  std::optional<BranchingResult> result() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit.added("time_step", diffusion_.time_step);
    visit.added("schedule", schedule_);
    visit.added("jumps", jumps_);
    visit.added("histograms", histograms_.mixed);
    visit.added("pure_histograms", histograms_.pure);
    visit.added("forward", forward_);
    visit.added("open_extras", open_extras_);
    visit.added("extras", extras_);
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

  /// `quantities` is null while it equilibrates.
  Sums next_generation(std::vector<DiffusionResult>& results,
                       const Quantities* quantities = nullptr);
  void take_snapshots(Instruments& instruments, bool stores);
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
  std::vector<double> open_extras_;  // Σ weight · each extra quantity, and Σ weight
  PopulationSeries extras_;
  ForwardWalking forward_;
  StepHistograms histograms_{WalkerHistograms(), WalkerHistograms(8)};
};

}  // namespace driftwalk
