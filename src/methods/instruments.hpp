#pragma once

#include <span>
#include <vector>

#include "methods/dmc_plan.hpp"
#include "methods/walker_histograms.hpp"
#include "methods/walker_store.hpp"

namespace driftwalk {

/// What one time step has seen of the mixed and of the pure distribution.
struct StepHistograms {
  WalkerHistograms mixed;
  WalkerHistograms pure;
};

/// What diffusion Monte Carlo measures besides the energy, for all time steps of either route.
/// Every rank makes the same calls.
class Instruments {
 public:
  /// `variational` is the ensemble's own run. It must have started before anything but the
  /// quantities is measured.
  Instruments(Ensemble& ensemble, Vmc& variational, const DmcPlan& plan);

  const Quantities& quantities() const { return quantities_; }
  /// Null for none.
  const EstimatorSet* histograms() {
    return has_histograms_ ? &variational_.estimators() : nullptr;
  }
  WalkerStore& store() { return store_; }

  /// Whether the density matrix is due after that link or generation, each of so many steps.
  bool wants_density(std::uint64_t link, int steps);
  /// `weights` are those of paths, or else empty.
  void measure_density(std::span<const ChainGroup> walkers, std::span<const Lanes> weights);

  /// For a result that has its energy, its variational run and its mixed estimates. `pure` has the
  /// course of each value, or is empty.
  void complete(DmcResult& result, std::span<const PureCourse> pure,
                std::span<const StepHistograms* const> steps);

  template <class Visit>
  void fields(Visit& visit) {
    visit("store", store_);
    visit.per_group("mixed_density", mixed_density_);
    visit.per_group("plain_density", plain_density_);
  }

 private:
  void add_pure_estimates(DmcResult& result, std::span<const PureCourse> pure) const;
  void add_distributions(DmcResult& result, std::span<const StepHistograms* const> steps);
  void add_density(DmcResult& result);

  Ensemble& ensemble_;
  Vmc& variational_;
  bool has_histograms_;
  Quantities quantities_;
  WalkerStore store_;
  std::vector<DensityMatrix::Sums> mixed_density_;
  std::vector<DensityMatrix::Sums> plain_density_;  // of the same samples, without path weights
};

/// 2 mixed - variational.
Estimate extrapolated(const Estimate& mixed, const Estimate& variational);

}  // namespace driftwalk
