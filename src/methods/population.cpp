#include "methods/population.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/comb.hpp"
#include "methods/weight_limits.hpp"

namespace driftwalk {
namespace {

// In relaxation times:
constexpr double kWindow = 2;        // of the equilibration test
constexpr double kMemory = 3;        // of the correction
constexpr double kAdaptation = 0.5;  // to another time step

/// Rebuilding a walker after branching costs about two steps, so generations are as long as they
/// can be while the weights stay within about 30% of each other and a window holds one.
int steps_per_generation(const Model& model, double time_step, double deviation,
                         std::optional<std::uint64_t> bin) {
  const double time = std::min(0.5 / deviation, kWindow * model.relaxation_time());
  auto steps = static_cast<int>(std::clamp(time / time_step, 1.0, 32.0));
  while (bin && *bin % steps != 0) --steps;
  return steps;
}

}  // namespace

void Population::start(double time_step, const EnergyAnalysis& variational,
                       const LengthPlan& length, double expected, double least) {
  const Model& model = ensemble_.model();
  walkers_ = ensemble_.groups();
  for (ChainGroup& group : walkers_) {
    group.stream =
        make_stream({ensemble_.plan().seed, Purpose::diffusion, group.index, series_index_});
  }
  group_rows_.resize(walkers_.size());
  const double deviation = std::sqrt(variational.variance);
  diffusion_.steps = steps_per_generation(model, time_step, deviation, length.bin);
  diffusion_.effective_step = diffusion_.time_step = time_step;
  window_energy_ = diffusion_.reference_energy = variational.mean;
  diffusion_.energy_limit = energy_limit(model, time_step, deviation);
  schedule_.start(length, groups_for(ensemble_.plan().chains), diffusion_.steps, 2048, expected,
                  static_cast<std::uint64_t>(std::min<double>(least, length.sweeps)));
}

std::uint64_t Population::generations_in(double relaxation_times) const {
  const double time = relaxation_times * ensemble_.model().relaxation_time();
  return static_cast<std::uint64_t>(std::ceil(time / (diffusion_.steps * diffusion_.time_step)));
}

/// Every rank draws the same offsets. Seeding is slow, so a stream serves a batch of generations.
double Population::next_comb_offset() {
  constexpr std::uint64_t kBatch = 256;
  if (comb_offsets_.empty() || generation_ % kBatch == 0) {
    std::mt19937_64 generator = make_generator(
        {ensemble_.plan().seed, Purpose::branching, generation_ / kBatch, series_index_});
    comb_offsets_.resize(kBatch);
    for (double& offset : comb_offsets_) offset = draw_uniform(generator);
  }
  return comb_offsets_[generation_++ % kBatch];
}

Population::Sums Population::next_generation(std::vector<DiffusionResult>& results,
                                             const Quantities* quantities) {
  results = ensemble_.engine().diffuse(walkers_, diffusion_);
  const std::size_t extras = quantities != nullptr ? quantities->extras() : 0;
  ExactSums tally(kSums + extras);
  std::vector<Lanes> weights, values;
  weights.reserve(results.size());
  for (const DiffusionResult& result : results) {
    const Lanes& w = weights.emplace_back(result.final_weight);
    for (int c = 0; c < column::count; ++c) tally.add(c, lane_sum(result.weighted[c]));
    tally.add(kWeight, lane_sum(result.weight_sum));
    tally.add(kFinalWeight, lane_sum(w));
    tally.add(kFinalWeightSquare, std::inner_product(w.begin(), w.end(), w.begin(), 0.0));
    tally.add(kAcceptedJump, lane_sum(result.accepted_jump));
    tally.add(kProposedJump, lane_sum(result.proposed_jump));
    tally.add(kClipped, lane_sum(result.clipped));
    tally.add(kStuck, lane_sum(result.stuck));
    if (quantities == nullptr) continue;
    const std::size_t g = weights.size() - 1;
    quantities->evaluate(walkers_[g].positions, result.last, values);
    forward_.add_values(g, values);
    for (std::size_t k = 0; k < extras; ++k) {
      tally.add(kSums + k, std::inner_product(w.begin(), w.end(),
                                              values[Quantities::kFirstExtra + k].begin(), 0.0));
    }
  }
  ensemble_.team().sum(tally);
  Sums sums{};
  const std::vector<double> totals = tally.values();
  std::copy_n(totals.begin(), kSums, sums.begin());
  if (!std::isfinite(sums[column::energy]) || !(sums[kFinalWeight] > 0)) fail_for_weights();
  if (extras > 0) {
    const double factor = correction();
    open_extras_.resize(extras + 1);
    for (std::size_t k = 0; k < extras; ++k) open_extras_[k] += factor * totals[kSums + k];
    open_extras_.back() += factor * sums[kFinalWeight];
  }

  const auto walkers = static_cast<double>(ensemble_.padded_chains());
  const double mean_weight = sums[kFinalWeight] / walkers;
  const double evenness = mean_weight * sums[kFinalWeight] / sums[kFinalWeightSquare];
  sums[kSwings] = evenness < 0.5 || std::abs(std::log(mean_weight)) > std::log(2) ? 1 : 0;

  const double duration = diffusion_.steps * diffusion_.effective_step;
  growth_energies_.push_back(diffusion_.reference_energy - std::log(mean_weight) / duration);
  if (growth_energies_.size() > generations_in(kMemory))
    growth_energies_.erase(growth_energies_.begin());

  comb(walkers_, weights, mean_weight, next_comb_offset(), groups_for(ensemble_.plan().chains),
       ensemble_.team(), forward_.cargo());
  return sums;
}

/// Holding the population constant throws away its growth, which biases the energy by about
/// 1/walkers. Weighting each generation with the growth of those before it restores that
/// (Umrigar, Nightingale and Runge, J. Chem. Phys. 99, 2865).
double Population::correction() const {
  double gain = 0;
  for (const double energy : growth_energies_) gain += diffusion_.reference_energy - energy;
  return std::exp(gain * diffusion_.steps * diffusion_.effective_step);
}

/// Once a window's energy no longer lies clearly below the last one's, go on for as long again.
/// A longer run resolves a smaller leftover of the start, so it equilibrates for longer.
void Population::close_window() {
  const double offset = window_[column::energy] / window_[kWeight];
  const double variance = window_[column::energy_square] / window_[kWeight] - offset * offset;
  const double noise = std::sqrt(std::max(variance, 0.0) / (kWindow * ensemble_.padded_chains()));
  const double energy = diffusion_.reference_energy += offset;
  if (equilibration_end_ == 0 &&
      equilibration_steps_ > generations_in(kWindow) * diffusion_.steps &&
      energy >= window_energy_ - noise - 1e-12 * std::abs(energy)) {
    equilibration_end_ = std::max(2 * equilibration_steps_, schedule_.expected() / 50);
  }
  window_energy_ = energy;
  // Rejected moves do not diffuse, so the weights must not count their time. The noise of
  // this share is in no error bar, so all windows count towards it.
  jumps_ = {jumps_[0] + window_[kAcceptedJump], jumps_[1] + window_[kProposedJump]};
  diffusion_.effective_step = diffusion_.time_step * std::max(jumps_[0] / jumps_[1], 1e-3);
  window_ = {};
}

void Population::equilibrate(std::optional<std::uint64_t> fixed) {
  std::vector<DiffusionResult> results;
  equilibrated_ = equilibrated_ || fixed == 0U;
  while (!equilibrated_) {
    const Sums sums = next_generation(results);
    for (int k = 0; k < kSums; ++k) window_[k] += sums[k];
    equilibration_steps_ += diffusion_.steps;
    const bool window_is_full = generation_ % generations_in(kWindow) == 0;
    equilibrated_ = fixed ? equilibration_steps_ >= *fixed
                          : window_is_full && equilibration_end_ != 0 &&
                                equilibration_steps_ >= equilibration_end_;
    if (window_is_full || equilibrated_) close_window();
    ensemble_.supervisor().end_block(diffusion_.steps, 0);
  }
}

void Population::follow(const Population& leader) {
  if (generation_ == 0) {
    for (std::size_t g = 0; g < walkers_.size(); ++g)
      walkers_[g].positions = leader.walkers_[g].positions;
    diffusion_.reference_energy = leader.diffusion_.reference_energy;
  }
  equilibrate(std::max<std::uint64_t>(generations_in(kAdaptation), 4) * diffusion_.steps);
}

void Population::close_row(std::uint64_t bin) {
  const double per_sample = 1 / (static_cast<double>(bin) * ensemble_.padded_chains());
  std::array<double, kWeight + 1> means{};
  for (std::size_t c = 0; c < means.size(); ++c) means[c] = open_row_[c] * per_sample;
  series_.add_row(means, bin);
  open_row_ = {};
  for (double& sum : open_extras_) sum *= per_sample;
  if (!open_extras_.empty()) extras_.add_row(std::exchange(open_extras_, {}), bin);

  std::vector<double> energies, variances, weights;
  for (auto& [weight, sum, square] : group_rows_) {
    const double mean = sum / weight;
    energies.push_back(diffusion_.reference_energy + mean);
    variances.push_back(std::max(square / weight - mean * mean, 0.0));
    weights.push_back(weight / (static_cast<double>(bin) * kGroupSize));
    weight = sum = square = 0;
  }
  if (writer_ != nullptr) writer_->append(1, bin, {energies, variances, weights});
}

void Population::take_snapshots(Instruments& instruments, bool stores) {
  if (instruments.wants_density(generation_, diffusion_.steps))
    instruments.measure_density(walkers_, {});
  forward_.end_generation(walkers_, ensemble_, instruments, histograms_.pure, stores);
  const std::uint64_t stride =
      std::min<std::uint64_t>(generations_in(kMemory / WalkerHistograms::kSnapshotsPerBlock), 16);
  if (instruments.histograms() == nullptr || generation_ % stride != 0) return;
  std::vector<WeightedGroup> snapshot;
  snapshot.reserve(walkers_.size());
  for (const ChainGroup& group : walkers_) snapshot.push_back({group.positions});
  histograms_.mixed.add_snapshot(*instruments.histograms(), snapshot, ensemble_.team());
}

void Population::advance(std::uint64_t elsewhere, std::uint64_t expected, Instruments& instruments,
                         double pure_time, bool stores) {
  if (!forward_.started())
    forward_.start(pure_time, diffusion_.steps * diffusion_.effective_step, walkers_.size(),
                   instruments);
  if (writer_ != nullptr) writer_->set_time_step(diffusion_.time_step);
  std::vector<DiffusionResult> results;
  while (done_ < schedule_.goal()) {
    const std::uint64_t start = done_;
    do {
      const double factor = correction();
      const Sums sums = next_generation(results, &instruments.quantities());
      for (int k = 0; k < kSums; ++k) {
        totals_[k] += sums[k];
        open_row_[k] += factor * sums[k];
      }
      for (std::size_t g = 0; g < results.size(); ++g) {
        group_rows_[g][0] += factor * lane_sum(results[g].weight_sum);
        group_rows_[g][1] += factor * lane_sum(results[g].weighted[column::energy]);
        group_rows_[g][2] += factor * lane_sum(results[g].weighted[column::energy_square]);
      }
      take_snapshots(instruments, stores);
      done_ += diffusion_.steps;
      if ((done_ - schedule_.origin()) % schedule_.bin() == 0) close_row(schedule_.bin());
    } while (done_ < schedule_.goal() && done_ - start < ensemble_.supervisor().block_sweeps());
    ensemble_.supervisor().end_block(done_ - start, 1.0 * (elsewhere + done_) / expected);
  }
}

std::optional<PopulationEnergy> Population::energy() const {
  return series_.energy(diffusion_.reference_energy, ensemble_.padded_chains());
}

std::optional<BranchingResult> Population::result() const {
  const auto measured = energy();
  if (!measured) return {};

  const auto count = [&](int k) { return static_cast<std::uint64_t>(totals_[k]); };
  BranchingResult result;
  result.time_step = diffusion_.time_step;
  result.effective_step = diffusion_.effective_step;
  result.energy = *measured;
  constexpr std::array kColumns{column::kinetic, column::external, column::interaction,
                                column::radius_square, column::pair_distance};
  const std::vector<Measurement> means = series_.means();
  for (std::size_t k = 0; k < kObservables.size(); ++k)
    result.mixed.*kObservables[k] = result.mixed_quantities.emplace_back(means[kColumns[k]]);
  for (const Measurement& extra : extras_.means()) result.mixed_quantities.push_back(extra);
  result.pure = forward_.result();
  result.acceptance = means[column::acceptance].mean;
  result.equilibration_steps = equilibration_steps_;
  result.population_bias =
      diffusion_.reference_energy + totals_[column::energy] / totals_[kWeight] - result.energy.mean;
  result.clipped = count(kClipped);
  result.stuck = count(kStuck);
  result.swings = count(kSwings);

  warn_of_rough_steps(result, static_cast<double>(done_) * ensemble_.padded_chains());
  const auto flag = [&](bool raised, const std::string& text) {
    if (raised) result.energy.warnings.push_back(text);
  };
  flag(result.swings > 0.01 * done_ / diffusion_.steps,
       fmt::format("the population's weight swung widely in {} generations; use more --walkers or "
                   "a smaller --time-step",
                   result.swings));
  flag(result.energy.error > 0 && std::abs(result.population_bias) > 4 * result.energy.error,
       fmt::format("the correction for population control, {:.2g}, is large and may be incomplete; "
                   "use more --walkers",
                   -result.population_bias));
  return result;
}

}  // namespace driftwalk
