#include "methods/paths.hpp"

#include <algorithm>
#include <cmath>

#include "methods/weight_limits.hpp"

namespace driftwalk {
namespace {

Lanes lane_product(Lanes a, const Lanes& b) {
  for (int l = 0; l < kGroupSize; ++l) a[l] *= b[l];
  return a;
}

}  // namespace

void Paths::start(double time_step, std::optional<double> effective_step,
                  const PathWindows& windows, double energy, double variance) {
  windows_ = windows;
  diffusion_.time_step = time_step;
  diffusion_.effective_step = effective_step.value_or(time_step);
  diffusion_.has_own_clocks = !effective_step;
  diffusion_.reference_energy = energy;
  diffusion_.energy_limit = energy_limit(ensemble_.model(), time_step, std::sqrt(variance));
  links_ = 0;
  walkers_ = ensemble_.groups();
  for (ChainGroup& group : walkers_)
    group.stream = make_stream({ensemble_.plan().seed, Purpose::diffusion, group.index, series_});
  tracks_.assign(walkers_.size(), {});
  for (Track& track : tracks_) track.products.assign(2 * windows.pure + 1, kEqualWeights);
}

std::uint64_t Paths::done() const {
  const std::uint64_t filling = windows_.energy - 1;
  return links_ > filling ? (links_ - filling) * windows_.steps : 0;
}

Lanes Paths::weight_of(const Track& track, std::uint64_t from, std::uint64_t to) const {
  const std::size_t size = track.products.size();
  Lanes weight = track.products[(links_ - to) % size];
  const Lanes& before = track.products[(links_ - from) % size];
  for (int l = 0; l < kGroupSize; ++l) weight[l] /= before[l];
  return weight;
}

void Paths::add_weight(Track& track, const Lanes& weight) const {
  const std::size_t size = track.products.size();
  const Lanes latest = track.products[links_ % size] =
      lane_product(track.products[(links_ - 1) % size], weight);
  for (int l = 0; l < kGroupSize; ++l) {
    if (latest[l] > 1e-30 && latest[l] < 1e30) continue;
    for (Lanes& product : track.products) product[l] /= latest[l];
  }
}

/// The link's own sums have the weight that it has gathered itself.
void Paths::add_energy(Track& track, const DiffusionResult& link) const {
  if (done() == 0) return;
  const int lengths[] = {(windows_.energy + 1) / 2, windows_.energy, windows_.pure,
                         2 * windows_.pure};
  for (std::size_t k = 0; k < kWindows && links_ >= static_cast<std::uint64_t>(lengths[k]); ++k) {
    const Lanes before = weight_of(track, lengths[k], 1);
    const std::array parts{lane_product(link.weighted[column::energy], before),
                           lane_product(link.weight_sum, before), link.unweighted_energy,
                           link.clock, lane_product(link.weighted[column::energy_square], before)};
    track.sums.add(k, parts[0], parts[1], parts[2], parts[3]);
    if (k != kEnergy) continue;
    for (std::size_t p = 0; p < parts.size(); ++p) {
      for (int l = 0; l < kGroupSize; ++l) track.open_row[p][l] += parts[p][l];
    }
    track.totals[kSquare] += lane_sum(parts.back());
  }
  track.totals[kMoved] += lane_sum(link.weighted[column::acceptance]);
  track.totals[kClipped] += lane_sum(link.clipped);
  track.totals[kStuck] += lane_sum(link.stuck);
}

void Paths::add_values(Track& track, std::span<const Lanes> values) const {
  const std::uint64_t side = windows_.pure;
  track.values.resize(side * values.size());
  const auto middle = std::span(track.values).subspan(links_ % side * values.size(), values.size());
  const auto add = [&](std::size_t kind, std::span<const Lanes> of, const Lanes& weight) {
    for (std::size_t k = 0; k < of.size(); ++k)
      track.sums.add(kWindows + kPerValue * k + kind, of[k], weight);
  };
  if (links_ >= side) add(kMixed, values, weight_of(track, side, 0));
  if (links_ >= 2 * side) {
    add(kHalfPure, middle, weight_of(track, 3 * side / 2, side / 2));
    add(kWholePure, middle, weight_of(track, 2 * side, 0));
  }
  std::ranges::copy(values, middle.begin());
}

void Paths::take_snapshots(Instruments& instruments, bool stores) {
  const std::uint64_t side = windows_.pure;
  const EstimatorSet* const estimators = instruments.histograms();
  if (links_ < side) return;
  std::vector<Lanes> weights;
  const bool wants_density = instruments.wants_density(links_, windows_.steps);
  for (std::size_t g = 0; g < tracks_.size() && (wants_density || estimators != nullptr); ++g)
    weights.push_back(weight_of(tracks_[g], side, 0));
  if (wants_density) instruments.measure_density(walkers_, weights);
  std::vector<WeightedGroup> snapshot(walkers_.size());
  if (estimators != nullptr && links_ % divide_up(side, 12) == 0) {
    for (std::size_t g = 0; g < walkers_.size(); ++g)
      snapshot[g] = {walkers_[g].positions, weights[g]};
    histograms_.mixed.add_weighted_snapshot(*estimators, snapshot, ensemble_.team());
  }

  if (links_ % (side / 4) != 0 || (!stores && estimators == nullptr)) return;
  for (std::size_t g = 0; g < walkers_.size(); ++g) {
    std::vector<Lanes>& positions = snapshot[g].positions = walkers_[g].positions;
    tracks_[g].positions.resize(4 * positions.size());
    std::ranges::swap_ranges(
        positions,
        std::span(tracks_[g].positions).subspan(links_ / (side / 4) % 4 * positions.size()));
    if (links_ >= 2 * side) snapshot[g].weights = weight_of(tracks_[g], 2 * side, 0);
  }
  if (links_ < 2 * side) return;
  if (stores) instruments.store().add(snapshot);
  if (estimators != nullptr)
    histograms_.pure.add_weighted_snapshot(*estimators, snapshot, ensemble_.team());
}

void Paths::close_row(std::uint64_t bin) {
  using enum ShiftSums::Part;
  std::array<std::vector<double>, 5> tables;
  auto& [energies, variances, weights, unweighted, clocks] = tables;
  for (Track& track : tracks_) {
    const auto row = std::exchange(track.open_row, {});
    for (int l = 0; l < kGroupSize && writer_ != nullptr; ++l) {
      const auto mean = [&](std::size_t sum, std::size_t count) {
        return row[count][l] > 0 ? row[sum][l] / row[count][l] : 0;
      };
      energies.push_back(diffusion_.reference_energy + mean(kWeighted, kWeight));
      variances.push_back(
          std::max(mean(kParts, kWeight) - std::pow(mean(kWeighted, kWeight), 2), 0.0));
      weights.push_back(row[kWeight][l] / static_cast<double>(bin));
      unweighted.push_back(diffusion_.reference_energy + mean(kPlain, kCount));
      clocks.push_back(row[kCount][l] / static_cast<double>(bin));
    }
  }
  if (writer_ != nullptr)
    writer_->append(1, bin, {energies, variances, weights, unweighted, clocks});
}

void Paths::advance(std::uint64_t goal, std::uint64_t elsewhere, std::uint64_t expected,
                    Instruments& instruments, Snapshots snapshots) {
  const Quantities& quantities = instruments.quantities();
  diffusion_.steps = windows_.steps;
  std::vector<Lanes> values;
  while (done() < goal) {
    std::uint64_t steps = 0;
    do {
      const std::vector<DiffusionResult> links = ensemble_.engine().diffuse(walkers_, diffusion_);
      ++links_;
      for (std::size_t g = 0; g < links.size(); ++g) {
        tracks_[g].sums.resize(kWindows + kPerValue * quantities.values());
        add_weight(tracks_[g], links[g].final_weight);
        add_energy(tracks_[g], links[g]);
        quantities.evaluate(walkers_[g].positions, links[g].last, values);
        add_values(tracks_[g], values);
      }
      if (snapshots != Snapshots::none) take_snapshots(instruments, snapshots == Snapshots::stored);
      if (schedule_.started() && done() > 0 && (done() - schedule_.origin()) % schedule_.bin() == 0)
        close_row(schedule_.bin());
      steps += windows_.steps;
    } while (done() < goal && steps < ensemble_.supervisor().block_sweeps());
    ensemble_.supervisor().end_block(steps,
                                     expected == 0 ? 0 : 1.0 * (elsewhere + done()) / expected);
  }
}

PathResult Paths::result(const Quantities& quantities) const {
  std::vector<Shift> shifts{
      {kEnergy}, {kEnergy, {}, true}, {kEnergy, kHalf}, {kPure, kEnergy}, {kLongest, kPure}};
  for (std::size_t k = 0; k < quantities.values(); ++k) {
    const std::size_t first = kWindows + kPerValue * k;
    const bool is_whole = k >= quantities.size();
    shifts.insert(shifts.end(), {{first + kMixed, {}, is_whole},
                                 {first + kWholePure, {}, is_whole},
                                 {first + kWholePure},
                                 {first + kWholePure, first + kHalfPure}});
  }
  std::vector<ShiftSums> sums;
  ExactSums tally(kTotals + 2);
  for (const Track& track : tracks_) {
    sums.push_back(track.sums);
    tally.add(track.totals);
    tally.add(kTotals, lane_sum(track.sums.of(kEnergy, ShiftSums::kWeight)));
    tally.add(kTotals + 1, lane_sum(track.sums.of(kEnergy, ShiftSums::kCount)));
  }
  Team& team = ensemble_.team();
  team.sum(tally);
  const std::vector<double> totals = tally.values();
  const std::uint64_t walkers = ensemble_.padded_chains();
  const std::vector<Estimate> estimates =
      estimate_shifts(shifts, kWindows + kPerValue * quantities.values(), sums,
                      static_cast<double>(walkers), team.summing());

  PathResult result;
  result.gain = estimates[0];
  result.further = {estimates[2], estimates[3], estimates[4]};
  for (std::size_t k = 5; k < estimates.size(); k += 4) {
    result.mixed_shifts.push_back(estimates[k]);
    result.pure_shifts.push_back({estimates[k + 1], estimates[k + 2], estimates[k + 3]});
  }
  const auto samples = static_cast<double>(result.energy.samples = done() * walkers);
  result.energy.variance =
      std::max(totals[kSquare] / totals[kTotals] - std::pow(estimates[1].mean, 2), 0.0);
  result.time_step = diffusion_.time_step;
  result.effective_step = diffusion_.time_step * totals[kTotals + 1] / samples;
  result.acceptance = totals[kMoved] / samples;
  result.equilibration_steps = std::uint64_t{1} * (windows_.energy - 1) * windows_.steps;
  result.clipped = static_cast<std::uint64_t>(totals[kClipped]);
  result.stuck = static_cast<std::uint64_t>(totals[kStuck]);
  warn_of_rough_steps(result, samples);
  return result;
}

}  // namespace driftwalk
