#include "methods/asked_observables.hpp"

#include <algorithm>
#include <cmath>

#include "estimators/estimator_set.hpp"

namespace driftwalk {

int sweeps_between_densities(const Model& model, const TrialFunction& trial) {
  return std::max(trial.has_closed_form() ? 64 / model.particles : model.particles / 2, 4);
}

AskedObservables::AskedObservables(Ensemble& ensemble, const ObservablePlan& plan)
    : ensemble_(ensemble),
      formulas_(plan.formulas, ensemble.model(), ensemble.engine().instruction_set()),
      wants_density_(plan.density_matrix),
      series_(ensemble.groups().size()),
      sweeps_(series_.size()),
      density_sums_(series_.size()) {}

void AskedObservables::begin(double kinetic) {
  if (!is_active()) return;
  ExactSums sums(formulas_.size());
  for (const ChainGroup& group : ensemble_.groups()) {
    for (std::size_t k = 0; k < formulas_.size(); ++k)
      sums.add(k, lane_sum(formulas_.at(k, group.positions)));
  }
  ensemble_.team().sum(sums);
  shifts_ = sums.values();
  for (double& shift : shifts_) shift /= static_cast<double>(ensemble_.padded_chains());
  if (wants_density_)
    shape_ =
        CloudShape::of(ensemble_.model(), kinetic, ensemble_.groups(), ensemble_.team().summing());
}

void AskedObservables::add_sweep(std::size_t group) {
  const ChainGroup& chains = ensemble_.groups()[group];
  if (formulas_.size() > 0) series_[group].add_sweep(formulas_, chains.positions, shifts_);
  if (!wants_density_) return;
  if (sweeps_[group] == 0) {
    density_matrix()->measure(chains);
    density_matrix()->add(kEqualWeights, density_sums_[group]);
  }
  sweeps_[group] =
      (sweeps_[group] + 1) % sweeps_between_densities(ensemble_.model(), ensemble_.trial());
}

void AskedObservables::close_row(std::size_t group, std::uint64_t bin) {
  if (formulas_.size() > 0) series_[group].close_row(bin);
}

FormulaSeries::Result AskedObservables::formula_result() {
  if (formulas_.size() == 0) return {};
  std::vector<int> chains(series_.size());
  for (std::size_t g = 0; g < chains.size(); ++g) chains[g] = ensemble_.chains_in(g);
  return FormulaSeries::result(formulas_, shifts_, series_, chains, ensemble_.team().summing());
}

DensityMatrix* AskedObservables::density_matrix() {
  if (wants_density_ && !density_) {
    density_.emplace(ensemble_.model(), ensemble_.trial(), ensemble_.engine().instruction_set(),
                     shape_, groups_for(ensemble_.plan().chains));
  }
  return density_ ? &*density_ : nullptr;
}

DensityBatches AskedObservables::density_batches() {
  if (!wants_density_) return {};
  return density_matrix()->batches(density_sums_, ensemble_.first_group(),
                                   ensemble_.team().summing());
}

}  // namespace driftwalk
