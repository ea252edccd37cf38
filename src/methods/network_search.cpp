#include "methods/network_search.hpp"

#include <algorithm>
#include <cmath>

#include "methods/roughness.hpp"
#include "orbitals/states/dot_state.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

/// Writes what the chains report into their rows: group by group, and within that draw by draw.
class BatchRecorder : public Recorder {
 public:
  BatchRecorder(Batch& batch, std::uint64_t first_group, int draws, LowerStates* lower)
      : batch_(batch),
        first_group_(first_group),
        draws_(draws),
        lower_(lower),
        ratios_(lower == nullptr ? 0 : lower->size() * batch.steepness.size()) {}

  /// Ψ_j/Ψ, as [lower state][sample].
  std::vector<std::complex<double>>& ratios() { return ratios_; }

  bool wants_positions() const override { return !ratios_.empty(); }
  void on_positions(std::size_t group, std::span<const Lanes> positions) override {
    std::size_t first = first_sample(group);
    for (const LowerStates::Ratios& own : lower_->ratios(positions)) {
      std::ranges::copy(own, &ratios_[first]);
      first += batch_.steepness.size();
    }
  }
  void on_steepness(std::size_t group, const Lanes& steepness) override {
    std::ranges::copy(steepness, &batch_.steepness[first_sample(group)]);
  }
  void on_weight_slopes(std::size_t group, std::span<const float> real,
                        std::span<const float> imaginary) override {
    weights_ = real.size() / kGroupSize;
    for (int part = 0; part < batch_.parts; ++part) {
      for (int l = 0; l < kGroupSize; ++l) {
        std::ranges::copy((part == 0 ? real : imaginary).subspan(l * weights_, weights_),
                          batch_.slopes.row(row_of(group, l, part)));
      }
    }
  }
  void on_derivatives(std::size_t group, const Lanes& energy,
                      std::span<const ParameterSample> parameters) override {
    keep(group, 0, energy, parameters);
    draw_ = (draw_ + 1) % draws_;
  }
  void on_imaginary_parts(std::size_t group, const Lanes& energy,
                          std::span<const ParameterSample> parameters) override {
    keep(group, 1, energy, parameters);
  }

 private:
  std::size_t first_sample(std::size_t group) const {
    return ((first_group_ + group) * draws_ + draw_) * kGroupSize;
  }
  std::size_t row_of(std::size_t group, int lane, int part) const {
    return (first_sample(group) + lane) * batch_.parts + part;
  }

  void keep(std::size_t group, int part, const Lanes& energy,
            std::span<const ParameterSample> parameters) {
    for (int l = 0; l < kGroupSize; ++l) {
      batch_.energies[row_of(group, l, part)] = energy[l];
      float* to = batch_.slopes.row(row_of(group, l, part)) + weights_;
      for (const ParameterSample& parameter : parameters)
        *to++ = static_cast<float>(parameter.slope[l]);
    }
  }

  Batch& batch_;
  std::uint64_t first_group_;
  int draws_;
  LowerStates* lower_;
  std::vector<std::complex<double>> ratios_;
  int draw_ = 0;
  std::size_t weights_ = 0;
};

/// A second sweep costs a quarter of a sample, which pays only if the chains are slow. They always
/// are where the orbitals are fitted: an atom's core sets the step for its outer electrons too.
int sweeps_between_samples(const TrialFunction& plain, const Iteration& found) {
  constexpr double kLongTau = 3;
  const double noise = std::pow(found.energy.error, 2) * static_cast<double>(found.samples);
  return plain.has_scaled_orbitals() && noise < kLongTau * found.variance.mean ? 1 : 2;
}

}  // namespace

NetworkSearch::NetworkSearch(Ensemble& ensemble, const SamplingPlan& sampling,
                             const OptimizerPlan& plan, LowerStates* lower)
    : ensemble_(ensemble),
      lower_(lower),
      start_(ensemble.trial()),
      groups_(std::min(groups_for(ensemble.plan().chains), groups_for(kNetworkBatch))),
      draws_(static_cast<int>(divide_up(groups_for(kNetworkBatch), groups_))),
      warmup_(ensemble.model(), start_, sampling, 1024),
      optimizer_(ensemble.model(), start_, plan),
      playoff_(ensemble, sampling, plan) {}

void NetworkSearch::run(const TrialFunction& plain, const Iteration& found) {
  TrialFunction neutral = plain;  // the same function, in the form that is wanted
  neutral.network = true;
  neutral.weights = with_zero_outputs(weights_of(ensemble_.model(), start_));
  if (!optimizer_.has_begun()) {
    ensemble_.set_trial(plain);
    ensemble_.warm_up(warmup_);
    // Weights from another system may be worse than none. Their hidden layers serve in any case.
    const bool is_warm =
        !start_.weights.empty() && roughness(ensemble_, start_) < roughness(ensemble_, plain);
    optimizer_.begin(is_warm ? start_ : neutral);
  }
  take_steps(sweeps_between_samples(plain, found));
  const bool wins = has_clearly_gained(found) || playoff_.run({optimizer_.result(), plain}) == 0;
  ensemble_.set_trial(wins ? optimizer_.result() : neutral);
}

bool NetworkSearch::has_clearly_gained(const Iteration& found) const {
  const std::vector<Iteration>& rounds = optimizer_.history();
  const Estimate& energy = rounds.back().energy;
  const double lead =
      (found.energy.mean - energy.mean) / std::hypot(found.energy.error, energy.error);
  const double before = std::min(found.variance.mean, rounds[0].variance.mean);
  return lead > -1 && rounds.back().variance.mean < (lead > 4 ? 1 : 0.7) * before;
}

void NetworkSearch::take_steps(int sweeps_apart) {
  Team& team = ensemble_.team();
  Batch batch(static_cast<int>(groups_) * draws_ * kGroupSize, is_complex(ensemble_.model()),
              optimizer_.parameters());
  const GramShare share{gram_kernel(ensemble_.engine().instruction_set()), team.rank(), team.size(),
                        [&](std::span<double> numbers) { team.pool(numbers); }};
  Supervisor& supervisor = ensemble_.supervisor();
  supervisor.announce("training the network");
  while (!optimizer_.finished()) {
    std::uint64_t sweeps = 0;
    do {
      ensemble_.set_trial(optimizer_.trial());
      draw(batch, sweeps_apart);
      optimizer_.record(batch, share);
      sweeps += std::uint64_t{4} * draws_;  // about what a step costs
    } while (!optimizer_.finished() && sweeps < supervisor.block_sweeps());
    supervisor.end_block(sweeps, optimizer_.progress());
  }
  supervisor.enter(Phase::optimization);
}

void NetworkSearch::draw(Batch& batch, int sweeps) {
  std::ranges::fill(batch.energies, 0);
  std::ranges::fill(batch.steepness, 0);
  const std::vector<LowerState> states =
      lower_ != nullptr ? lower_->compare(optimizer_.steps()) : std::vector<LowerState>();
  BatchRecorder recorder(batch, ensemble_.first_group(), draws_, lower_);
  ensemble_.draw(groups_, warmup_.move(), sweeps, draws_, recorder);

  Team& team = ensemble_.team();
  team.pool(batch.energies);
  team.pool(batch.steepness);
  if (std::vector<std::complex<double>>& ratios = recorder.ratios(); !ratios.empty()) {
    team.pool({reinterpret_cast<double*>(ratios.data()), 2 * ratios.size()});
    penalize(batch, TamedEnergies(batch, ensemble_.model().particles, true).weights, states,
             ratios);
  }
  const std::size_t of_group = batch.rows() / groups_ * batch.slopes.padded_columns();
  std::vector<Share> shares;
  for (int rank = 0; rank < team.size(); ++rank) {
    const Share own = share_of(groups_for(ensemble_.plan().chains), rank, team.size());
    shares.push_back(
        {std::min(own.first, groups_) * of_group, std::min(own.end, groups_) * of_group});
  }
  team.gather({batch.slopes.row(0), groups_ * of_group}, shares);
}

}  // namespace driftwalk
