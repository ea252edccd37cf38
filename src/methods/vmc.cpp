#include "methods/vmc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "driftwalk/vmc.hpp"
#include "trial/validation.hpp"

namespace driftwalk {
namespace {

/// The columns of the series. The virial comes last, as the denominator of its ratio.
constexpr std::array kMeasured{column::energy,      column::kinetic,       column::external,
                               column::interaction, column::radius_square, column::pair_distance,
                               column::acceptance,  column::virial};

int series_column(int c) {
  return std::find(kMeasured.begin(), kMeasured.end(), c) - kMeasured.begin();
}

EnergyAnalysis finite_energy(EnergyAnalysis energy) {
  if (std::isfinite(energy.mean)) return energy;
  throw std::runtime_error("a local energy was not finite; run 'driftwalk check' on this system");
}

}  // namespace

Vmc::Vmc(Ensemble& ensemble, const VmcPlan& plan, RowWriter* writer,
         std::optional<double> first_step)
    : ensemble_(ensemble),
      plan_(plan),
      writer_(writer),
      warmup_(ensemble.model(), ensemble.trial(), plan.sampling,
              std::clamp<std::uint64_t>(plan.length.sweeps, 1 << 11, 1 << 20), first_step),
      series_(ensemble.groups().size()),
      counts_(ensemble.groups().size()),
      crossings_(ensemble.model()),
      crossed_(ensemble.groups().size()),
      wells_(ensemble.model()),
      in_wells_(ensemble.groups().size()),
      asked_(ensemble, plan.observables),
      rows_done_(ensemble.groups().size()) {
  for (std::size_t g = 0; g < series_.size(); ++g) width_ += ensemble.chains_in(g);
}

const Warmup& Vmc::warm_up() {
  ensemble_.supervisor().enter(Phase::warmup);
  ensemble_.warm_up(warmup_);
  return warmup_;
}

void Vmc::start(const LengthPlan& length, double expected) {
  const RoundSummary& round = warmup_.last_round();
  const EnsemblePlan& chains = ensemble_.plan();
  shifts_ = round.mean;
  shifts_[column::energy] = ensemble_.energy_shift(warmup_);
  histogram_range_ =
      plan_.histograms.range_for(*chains.model, ensemble_.trial(), shifts_[column::radius_square]);
  if (held_place_ == HeldPlace{}) {
    held_place_ = plan_.histograms.place_for(*chains.model, shifts_[column::radius_square],
                                             ensemble_.groups(), ensemble_.team());
  }
  asked_.begin(shifts_[column::kinetic]);
  schedule_.start(length, chains.chains, 1, 256, expected, 2 * warmup_.sweeps() + 64);
}

void Vmc::advance(std::uint64_t elsewhere, std::uint64_t expected) {
  ensemble_.advance({warmup_.move(), schedule_.goal(), schedule_.bin(), schedule_.origin(),
                     shifts_[column::energy], expected, elsewhere},
                    *this);
}

bool Vmc::trusts(const EnergyAnalysis& energy) const {
  return energy.has_plateau && ensemble_.done() >= 200 * energy.tau;
}

bool Vmc::extend() {
  if (plan_.length.target_error == 0) return schedule_.extend(plan_.length, 0, true);
  const EnergyAnalysis now = energy().value();
  return schedule_.extend(plan_.length, now.error, trusts(now));
}

void Vmc::run(Phase phase) {
  if (!schedule_.started()) {
    const double variance = warm_up().last_round().variance[column::energy];
    start(plan_.length,
          1.5 * variance / std::pow(plan_.length.target_error, 2) / ensemble_.plan().chains);
  }
  schedule_.revise(plan_.length, ensemble_.done());
  ensemble_.supervisor().enter(phase);
  do {
    advance(0, schedule_.expected());
  } while (extend());
}

void Vmc::on_row(std::size_t group, const Row& sums) {
  const double per_sweep = 1 / static_cast<double>(schedule_.bin());
  std::array<Lanes, kMeasured.size()> means;
  for (std::size_t k = 0; k < kMeasured.size(); ++k) {
    const double shift = k == 0 ? 0 : shifts_[kMeasured[k]];  // the engine has shifted the energy
    for (int l = 0; l < kGroupSize; ++l) means[k][l] = sums[kMeasured[k]][l] * per_sweep - shift;
  }
  Lanes spread;
  for (int l = 0; l < kGroupSize; ++l) {
    spread[l] =
        std::max(sums[column::energy_square][l] * per_sweep - means[0][l] * means[0][l], 0.0);
  }
  series_[group].add_row(means, spread, schedule_.bin());
  asked_.close_row(group, schedule_.bin());
  if (writer_ == nullptr) return;

  const std::size_t first = rows_done_[group]++ * width_ + group * kGroupSize;
  energies_.resize(std::max(energies_.size(), rows_done_[group] * width_));
  variances_.resize(energies_.size());
  for (int l = 0, chains = ensemble_.chains_in(group); l < chains; ++l) {
    energies_[first + l] = shifts_[column::energy] + means[0][l];
    variances_[first + l] = spread[l];
  }
}

void Vmc::end_stretch(std::size_t rows) {
  if (writer_ == nullptr || rows == 0) return;
  const std::size_t size = rows * width_;
  writer_->append(rows, schedule_.bin(), {{energies_.data(), size}, {variances_.data(), size}});
  std::fill(rows_done_.begin(), rows_done_.end(), 0);
}

const EstimatorSet& Vmc::estimators() {
  if (!estimators_) {
    estimators_ = plan_.histograms.estimators(ensemble_.model(), histogram_range_,
                                              shifts_[column::radius_square], held_place_);
  }
  return *estimators_;
}

EstimatorSet Vmc::sized_estimators() const {
  return plan_.histograms.estimators(ensemble_.model(), 1, 0, kOnTheXAxis);
}

EstimatorSet::Layout Vmc::estimator_layout() const {
  return plan_.histograms.bins > 0 ? sized_estimators().layout() : EstimatorSet::Layout();
}

void Vmc::adopt_counts(const EstimatorSet::Layout& stored) {
  stored_places_.clear();
  if (stored == estimator_layout()) return;
  const EstimatorSet estimators = sized_estimators();
  stored_places_ = estimators.places_in(stored);
  for (std::vector<Lanes>& counts : counts_) {
    counts = gathered(counts, stored_places_);
    // Format 1 had histograms only in a job's own run, which has a writer.
    if (!stored.empty() || counts.empty() || writer_ == nullptr) continue;
    for (const std::size_t k : estimators.first_counts())
      counts[k].fill(static_cast<double>(ensemble_.done()));
  }
}

void Vmc::on_positions(std::size_t group, std::span<const Lanes> positions) {
  if (plan_.histograms.bins > 0 && ensemble_.groups()[group].index < plan_.histograms.most_groups)
    estimators().add(positions, kEqualWeights, counts_[group]);
  if (crossings_.is_active()) crossings_.observe(positions, crossed_[group]);
  if (wells_.is_active()) wells_.observe(positions, in_wells_[group]);
  asked_.add_sweep(group);
}

Analysis Vmc::analyse() {
  ExactSums tally(TallyLayout::size(kMeasured.size()));
  for (std::size_t g = 0; g < series_.size(); ++g) series_[g].tally(ensemble_.chains_in(g), tally);
  ensemble_.team().sum(tally);
  return {tally, kMeasured.size()};
}

std::optional<EnergyAnalysis> Vmc::energy() {
  const Analysis analysis = analyse();
  if (!analysis.has_result()) return {};
  return finite_energy(analysis.energy(shifts_[column::energy]));
}

std::optional<VmcResult> Vmc::result() {
  const Analysis analysis = analyse();
  if (!analysis.has_result()) return {};

  const auto estimate = [&](int c) -> Estimate {
    return analysis.column(series_column(c), shifts_[c]);
  };
  VmcResult result;
  result.energy = finite_energy(analysis.energy(shifts_[column::energy]));
  result.observables = {estimate(column::kinetic), estimate(column::external),
                        estimate(column::interaction), estimate(column::radius_square),
                        estimate(column::pair_distance)};
  result.formulas = asked_.formula_result();
  const Estimate half = analysis.ratio(series_column(column::kinetic), shifts_[column::kinetic],
                                       shifts_[column::virial]);
  result.virial_ratio = {2 * half.mean, 2 * half.error};
  result.move = warmup_.move();
  result.acceptance = estimate(column::acceptance).mean;
  result.warmup_sweeps = warmup_.sweeps();
  result.bin = schedule_.bin();

  std::vector<std::string>& warnings = result.energy.warnings;
  if (warmup_.gave_up()) {
    warnings.push_back(fmt::format(
        "the chains had not settled after {} sweeps of warm-up; give a longer --warmup, or let the "
        "step be tuned",
        warmup_.sweeps()));
  }
  if (result.acceptance < 0.05) {
    warnings.push_back(fmt::format("only {:.2g}% of the moves were accepted; use a smaller step",
                                   100 * result.acceptance));
  }
  if (crossings_.is_active()) {
    ExactSums crossed = crossings_.new_tally();
    for (const Crossings::Record& record : crossed_) crossings_.tally(record, crossed);
    ensemble_.team().sum(crossed);
    result.stranded = crossings_.warning(crossed, ensemble_.padded_chains());
  }
  ExactSums in_wells = wells_.new_tally();
  for (const WellCounts::Record& record : in_wells_) wells_.tally(record, in_wells);
  if (wells_.is_active()) ensemble_.team().sum(in_wells);
  const auto chains = static_cast<double>(ensemble_.padded_chains());
  result.wells = wells_.result(in_wells, chains);
  if (wells_.is_active())
    result.stranded =
        wells_.warning(result.wells, chains, 1.0 * result.energy.samples / ensemble_.plan().chains);
  if (result.stranded) warnings.push_back(*result.stranded);
  if (plan_.histograms.bins > 0) {
    ExactSums counts(2 * estimators().size());
    for (const auto& group : counts_) EstimatorSet::tally(group, counts);
    ensemble_.team().sum(counts);
    const std::uint64_t groups =
        std::min(groups_for(ensemble_.plan().chains), plan_.histograms.most_groups);
    result.distributions = estimators().result(counts.values(), kGroupSize * groups);
    for (const Distribution& distribution : *result.distributions) {
      if (distribution.warning) warnings.push_back(*distribution.warning);
    }
  }
  return result;
}

VmcEstimates run_vmc(const System& system, const TrialFunction& trial, const VmcOptions& options) {
  const ModelPtr model = model_of(system);
  validate(*model, trial);
  if (options.chains == 0 || options.samples == 0) {
    throw InputError("run_vmc needs at least one chain and one sample");
  }
  Team team;
  Supervisor supervisor;
  Ensemble ensemble({model, options.chains, options.seed, ""}, trial, team, supervisor);
  VmcPlan plan;
  plan.length.sweeps = divide_up(options.samples, options.chains);
  Vmc vmc(ensemble, plan, nullptr);
  vmc.run();
  const VmcResult result = vmc.result().value();
  return {result.energy, result.observables};
}

}  // namespace driftwalk
