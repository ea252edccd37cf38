#include "methods/instruments.hpp"

#include <fmt/format.h>

#include <cmath>

namespace driftwalk {

Instruments::Instruments(Ensemble& ensemble, Vmc& variational, const DmcPlan& plan)
    : ensemble_(ensemble),
      variational_(variational),
      has_histograms_(plan.histograms.bins > 0),
      quantities_(ensemble.model(), variational.asked().formulas()),
      store_(ensemble, plan.stored_walkers),
      mixed_density_(ensemble.groups().size()),
      plain_density_(ensemble.groups().size()) {}

bool Instruments::wants_density(std::uint64_t link, int steps) {
  return variational_.asked().density_matrix() != nullptr &&
         link % divide_up(sweeps_between_densities(ensemble_.model(), ensemble_.trial()), steps) ==
             0;
}

void Instruments::measure_density(std::span<const ChainGroup> walkers,
                                  std::span<const Lanes> weights) {
  DensityMatrix* const matrix = variational_.asked().density_matrix();
  for (std::size_t g = 0; g < walkers.size(); ++g) {
    matrix->measure(walkers[g]);
    matrix->add(weights.empty() ? kEqualWeights : weights[g], mixed_density_[g]);
    if (!weights.empty()) matrix->add(kEqualWeights, plain_density_[g]);
  }
}

void Instruments::complete(DmcResult& result, std::span<const PureCourse> pure,
                           std::span<const StepHistograms* const> steps) {
  if (result.variational.stranded) result.warnings.push_back(*result.variational.stranded);
  for (const std::string& warning : result.variational.formulas.warnings)
    result.warnings.push_back(warning);
  for (const auto field : kObservables)
    result.extrapolated.*field =
        extrapolated(result.mixed.*field, result.variational.observables.*field);
  add_pure_estimates(result, pure);
  if (has_histograms_) add_distributions(result, steps);
  add_density(result);
}

void Instruments::add_pure_estimates(DmcResult& result, std::span<const PureCourse> pure) const {
  if (pure.empty()) {
    if (variational_.asked().formulas().size() > 0)
      result.warnings.emplace_back("the run is too short for pure estimates; take more --samples");
    return;
  }
  std::optional<std::size_t> slow;
  for (std::size_t k = 0; k < quantities_.size(); ++k) {
    const std::size_t value = quantities_.pure_value(k);
    Estimate own = pure[value].settled();
    // A population may lose a well that less than one of its walkers should be in.
    if (!result.paths && quantities_.is_well(k) &&
        quantities_.variational(k, result.variational).value().error > 0)
      own.error = std::hypot(own.error, 1 / static_cast<double>(ensemble_.padded_chains()));
    const double share = quantities_.energy_share(value);
    result.pure.push_back({own.mean + share * result.energy.mean,
                           std::hypot(own.error, share * result.energy.error)});
    if (pure[value].is_slow()) slow = k;
  }
  if (!slow) return;
  result.warnings.push_back(fmt::format(
      "{} still changes after a projection time of {:.3g}, as it does where tunnelling is slow, so "
      "the pure estimates may be off and the energy too high; give a longer --projection-time, or "
      "find a better trial function with 'driftwalk optimize --trial best'",
      quantities_.name(*slow), result.pure_time));
}

void Instruments::add_distributions(DmcResult& result,
                                    std::span<const StepHistograms* const> steps) {
  std::vector<const WalkerHistograms*> mixed, pure;
  for (const StepHistograms* step : steps) {
    mixed.push_back(&step->mixed);
    pure.push_back(&step->pure);
  }
  result.mixed_distributions = WalkerHistograms::result(*histograms(), mixed);
  result.pure_distributions = WalkerHistograms::result(*histograms(), pure);
  if (!result.mixed_distributions)
    result.warnings.emplace_back("the run is too short for histograms; take more --samples");
}

void Instruments::add_density(DmcResult& result) {
  const DensityMatrix* const matrix = variational_.asked().density_matrix();
  if (matrix == nullptr) return;
  const auto batches_of = [&](std::span<const DensityMatrix::Sums> sums) {
    return matrix->batches(sums, ensemble_.first_group(), ensemble_.team().summing());
  };
  const DensityBatches variational = variational_.asked().density_batches();
  const DensityBatches mixed = batches_of(mixed_density_);
  const DensityBatches plain = result.paths ? batches_of(plain_density_) : variational;
  if (mixed.empty() || variational.empty()) {
    result.warnings.emplace_back(
        "the run is too short for the density matrix; take more --samples");
    return;
  }
  const auto shifted = [&](double scale) {
    return density_result(ensemble_.model(), *matrix, shifted_by(variational, scale, mixed, plain));
  };
  result.density = {shifted(0), shifted(1), shifted(2)};
  if (const auto& warning = result.density->variational.warning)
    result.warnings.push_back(*warning);
}

Estimate extrapolated(const Estimate& mixed, const Estimate& variational) {
  return {2 * mixed.mean - variational.mean, std::hypot(2 * mixed.error, variational.error)};
}

}  // namespace driftwalk
