#pragma once

#include <optional>
#include <vector>

#include "driftwalk/estimate.hpp"
#include "methods/asked_observables.hpp"
#include "methods/ensemble.hpp"
#include "methods/histogram_plan.hpp"
#include "methods/schedule.hpp"
#include "statistics/analysis.hpp"
#include "statistics/crossings.hpp"
#include "statistics/series.hpp"
#include "statistics/well_counts.hpp"

namespace driftwalk {

struct VmcPlan {
  SamplingPlan sampling;
  LengthPlan length;
  HistogramPlan histograms;
  ObservablePlan observables{};
};

struct VmcResult {
  EnergyAnalysis energy;
  Observables observables;
  FormulaSeries::Result formulas;  ///< its warnings are not among the energy's
  Estimate virial_ratio;           ///< 2⟨T⟩ / ⟨Σ x · ∇V⟩
  Move move;
  double acceptance = 0;
  std::uint64_t warmup_sweeps = 0;
  std::uint64_t bin = 0;
  std::optional<Distributions> distributions;
  std::vector<WellOccupation> wells;
  /// The warning that chains keep to their wells. It is also among the energy's.
  std::optional<std::string> stranded;
};

/// Variational Monte Carlo at the ensemble's trial function: the warm-up, then the measurement.
class Vmc : private Recorder {
 public:
  /// `writer` may be null. `first_step` is where tuning starts.
  Vmc(Ensemble& ensemble, const VmcPlan& plan, RowWriter* writer,
      std::optional<double> first_step = {});

  /// Goes on from wherever the state is. The measurement counts as time spent in `phase`.
  void run(Phase phase = Phase::sampling);

  /// The steps of run(), for a caller that sets the length itself. With a target error, start()
  /// plans for `expected` sweeps. advance() measures up to the schedule's goal, and its arguments
  /// are those of a Leg.
  const Warmup& warm_up();
  const Warmup& warmup() const { return warmup_; }
  void start(const LengthPlan& length, double expected);
  void advance(std::uint64_t elsewhere, std::uint64_t expected);
  Schedule& schedule() { return schedule_; }
  /// Whether the run is long enough for its error to be believed.
  bool trusts(const EnergyAnalysis& energy) const;

  /// From the complete rows so far, if there are enough.
  std::optional<VmcResult> result();
  std::optional<EnergyAnalysis> energy();

  /// Once the warm-up is over, and if the plan has histograms.
  const EstimatorSet& estimators();
  AskedObservables& asked() { return asked_; }

  /// After loading a checkpoint whose estimators are others: where it has each sum. Else empty.
  const std::vector<std::size_t>& stored_places() const { return stored_places_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("warmup", warmup_);
    visit("schedule", schedule_);
    visit("shifts", shifts_);
    visit("histogram_range", histogram_range_);
    if (!visit.added("held_place", held_place_)) held_place_ = kOnTheXAxis;
    visit.per_group("series", series_);
    visit.per_group("counts", counts_);
    EstimatorSet::Layout layout = estimator_layout();
    if (!visit.added("estimators", layout)) layout.clear();
    adopt_counts(layout);
    if (crossings_.is_active()) visit.per_group("crossings", crossed_);
    if (wells_.is_active()) visit.per_group("wells", in_wells_);
    if (asked_.is_active()) visit("asked", asked_);
  }

 private:
  bool extend();
  Analysis analyse();
  /// With any range, for the sizes alone.
  EstimatorSet sized_estimators() const;
  EstimatorSet::Layout estimator_layout() const;
  void adopt_counts(const EstimatorSet::Layout& stored);

  void on_row(std::size_t group, const Row& sums) override;
  void end_stretch(std::size_t rows) override;
  bool wants_positions() const override {
    return plan_.histograms.bins > 0 || crossings_.is_active() || wells_.is_active() ||
           asked_.is_active();
  }
  void on_positions(std::size_t group, std::span<const Lanes> positions) override;

  Ensemble& ensemble_;
  VmcPlan plan_;
  RowWriter* writer_;
  Warmup warmup_;
  Schedule schedule_;
  RoundSummary::Columns shifts_{};
  double histogram_range_ = 0;
  HeldPlace held_place_{};  // the centre until it is chosen
  std::optional<EstimatorSet> estimators_;
  std::vector<Series> series_;
  std::vector<std::vector<Lanes>> counts_;
  std::vector<std::size_t> stored_places_;
  Crossings crossings_;
  std::vector<Crossings::Record> crossed_;
  WellCounts wells_;
  std::vector<WellCounts::Record> in_wells_;
  AskedObservables asked_;

  // The rows of the current stretch, on their way to the writer.
  std::size_t width_ = 0;
  std::vector<std::size_t> rows_done_;
  std::vector<double> energies_;
  std::vector<double> variances_;
};

}  // namespace driftwalk
