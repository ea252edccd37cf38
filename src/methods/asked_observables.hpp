#pragma once

// What a variational run measures for --observable, --pair-observable and --density-matrix.

#include <optional>
#include <vector>

#include "estimators/density_matrix.hpp"
#include "estimators/formula_observables.hpp"
#include "methods/ensemble.hpp"

namespace driftwalk {

struct ObservablePlan {
  std::vector<ObservableFormula> formulas{};
  bool density_matrix = false;
};

/// So many that a measurement of the density matrix costs no more than a few times those sweeps.
int sweeps_between_densities(const Model& model, const TrialFunction& trial);

/// Every rank makes the same calls.
class AskedObservables {
 public:
  AskedObservables(Ensemble& ensemble, const ObservablePlan& plan);

  bool is_active() const { return formulas_.size() > 0 || wants_density_; }
  const FormulaObservables& formulas() const { return formulas_; }

  /// Once the chains are warm; `kinetic` is their mean, or 0.
  void begin(double kinetic);
  /// After each sweep of a group, whose positions the ensemble has.
  void add_sweep(std::size_t group);
  void close_row(std::size_t group, std::uint64_t bin);

  /// Needs two rows.
  FormulaSeries::Result formula_result();
  /// After begin(); null unless it is asked for.
  DensityMatrix* density_matrix();
  DensityBatches density_batches();

  template <class Visit>
  void fields(Visit& visit) {
    visit("shifts", shifts_);
    visit("shape", shape_);
    visit.per_group("formulas", series_);
    visit.per_group("sweeps", sweeps_);
    visit.per_group("density", density_sums_);
  }

 private:
  Ensemble& ensemble_;
  FormulaObservables formulas_;
  bool wants_density_;
  std::vector<double> shifts_;
  CloudShape shape_;
  std::optional<DensityMatrix> density_;
  std::vector<FormulaSeries> series_;
  std::vector<int> sweeps_;  // since the density matrix was last measured
  std::vector<DensityMatrix::Sums> density_sums_;
};

}  // namespace driftwalk
