#include "methods/ensemble.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "system/interruption.hpp"
#include "trial/defaults.hpp"
#include "trial/layout.hpp"

namespace driftwalk {
namespace {

/// Sweeps between rebuilds of the inverse matrices, which cost one or two sweeps. Blocks end only
/// at multiples of this, so the schedule is the same however the blocks fall.
std::uint64_t stretch_length(const Model& model, const TrialFunction& trial) {
  if (moves_whole(model, trial))
    return std::clamp(640 / model.particles, 4, 64);  // sweeps cost more
  // The largest systems must still come to the end of a block within seconds.
  const int least = !model.is_fermionic() ? 1 : model.particles <= 600 ? 64 : 32;
  return std::clamp(2560 / model.particles, least, 256);
}

class RoundRecorder : public Recorder {
 public:
  explicit RoundRecorder(std::vector<std::array<Row, 2>>& sums) : sums_(sums) {}

  void on_row(std::size_t group, const Row& row) override {
    auto& [sum, square] = sums_[group];
    for (int c = 0; c < column::count; ++c) {
      for (int l = 0; l < kGroupSize; ++l) {
        sum[c][l] += row[c][l];
        square[c][l] += row[c][l] * row[c][l];
      }
    }
  }

 private:
  std::vector<std::array<Row, 2>>& sums_;
};

/// Far from equilibrium a chain may reject all moves of every particle at once. Moves of single
/// particles, in the trial function's simple part, get it there.
void settle(const EnsemblePlan& plan, const TrialFunction& trial, std::span<ChainGroup> groups) {
  constexpr int kSweeps = 48;
  Engine engine(*plan.model, simple_part(*plan.model, trial), plan.instruction_set);
  struct : Recorder {
    void on_row(std::size_t /*group*/, const Row& /*sums*/) override { allow_interruption(); }
  } unrecorded;
  for (const double step : {0.3, 0.05}) {
    engine.sample(groups, {Sampler::langevin, step * plan.model->shortest_time()}, {kSweeps / 2},
                  unrecorded);
  }
}

}  // namespace

Ensemble::Ensemble(const EnsemblePlan& plan, const TrialFunction& trial, Team& team,
                   Supervisor& supervisor)
    : plan_(plan),
      trial_(trial),
      team_(team),
      supervisor_(supervisor),
      engine_(*plan.model, trial, plan.instruction_set) {
  const Share share = share_of(groups_for(plan.chains), team.rank(), team.size());
  for (std::uint64_t index = share.first; index < share.end; ++index) {
    groups_.push_back(start_group(*plan.model, trial, plan.seed, index));
  }
  round_sums_.resize(groups_.size());
  if (moves_whole(model(), trial)) settle(plan, trial, groups_);
}

void Ensemble::set_trial(const TrialFunction& trial) {
  trial_ = trial;
  engine_ = Engine(*plan_.model, trial, plan_.instruction_set);
}

void Ensemble::set_model(const Model& model, const TrialFunction& trial) {
  plan_.model = model.shared_from_this();
  set_trial(trial);
}

void Ensemble::restart() {
  for (ChainGroup& group : groups_)
    group.positions = start_group(*plan_.model, trial_, plan_.seed, group.index).positions;
  if (moves_whole(model(), trial_)) settle(plan_, trial_, groups_);
}

int Ensemble::chains_in(std::size_t group) const {
  return static_cast<int>(
      std::min<std::uint64_t>(kGroupSize, plan_.chains - groups_[group].index * kGroupSize));
}

void Ensemble::advance(const Leg& leg, Recorder& recorder) {
  const std::uint64_t length = stretch_length(*plan_.model, trial_);
  while (done_ < leg.goal) {
    const std::uint64_t start = done_;
    do {
      const std::uint64_t sweeps = std::min(length - done_ % length, leg.goal - done_);
      const std::uint64_t filled = (done_ - leg.origin) % leg.bin;
      engine_.sample(groups_, leg.move,
                     {static_cast<int>(sweeps), leg.bin, filled, leg.energy_offset}, recorder);
      recorder.end_stretch((filled + sweeps) / leg.bin);
      done_ += sweeps;
    } while (done_ < leg.goal && done_ - start < supervisor_.block_sweeps());
    supervisor_.end_block(done_ - start,
                          leg.expected == 0 ? 0 : 1.0 * (leg.elsewhere + done_) / leg.expected);
  }
}

void Ensemble::draw(std::uint64_t groups, const Move& move, int sweeps, int draws,
                    Observer& observer) {
  const std::size_t own =
      std::min<std::size_t>(groups - std::min(groups, first_group()), groups_.size());
  engine_.draw(std::span(groups_).first(own), move, sweeps, observer, draws);
}

void Ensemble::rewind() {
  done_ = 0;
  for (ChainGroup& group : groups_) group.open_row = {};
}

RoundSummary Ensemble::summarize_round(double shift) {
  ExactSums tally(std::size_t{3} * column::count);
  const auto sweeps = static_cast<double>(done_);
  for (auto& [sum, square] : round_sums_) {
    for (int c = 0; c < column::count; ++c) {
      for (int l = 0; l < kGroupSize; ++l) {
        const double mean = sum[c][l] / sweeps;
        tally.add(3 * c, mean);
        tally.add(3 * c + 1, mean * mean);
        tally.add(3 * c + 2, square[c][l] / sweeps);
      }
    }
    sum = square = {};
  }
  team_.sum(tally);
  const std::vector<double> sums = tally.values();
  RoundSummary round;
  const double n = round.chains = static_cast<double>(padded_chains());
  for (int c = 0; c < column::count; ++c) {
    const double mean = round.mean[c] = sums[3 * c] / n;
    round.scatter[c] = std::max(sums[3 * c + 1] - n * mean * mean, 0.0) / (n - 1);
    round.variance[c] = std::max(sums[3 * c + 2] / n - mean * mean, 0.0);
  }
  round.mean[column::energy] += shift;
  return round;
}

void Ensemble::warm_up(Warmup& warmup) {
  while (const std::uint64_t sweeps = warmup.next_round()) {
    const double shift = warmup.last_round().mean[column::energy];
    RoundRecorder recorder(round_sums_);
    advance({warmup.move(), sweeps, 1, 0, shift}, recorder);
    const RoundSummary round = summarize_round(shift);
    if (!std::isfinite(round.mean[column::energy])) {
      throw std::runtime_error(
          "the local energy is not finite; bring --alpha and --beta nearer to their defaults, and "
          "run 'driftwalk check' on this system");
    }
    warmup.record(round);
    rewind();
  }
}

double Ensemble::energy_shift(const Warmup& warmup) {
  if (warmup.sweeps() > 0) return warmup.last_round().mean[column::energy];
  return engine_.evaluate(start_group(*plan_.model, trial_, plan_.seed, 0)).local_energy(0);
}

}  // namespace driftwalk
