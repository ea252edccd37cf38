#include "sampling/warmup.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/box.hpp"
#include "trial/defaults.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kFirstLongRound = 32;

/// These gave the least error per sweep (docs/performance.md).
double target_acceptance(const Model& model, const TrialFunction& trial, Sampler sampler) {
  if (sampler == Sampler::metropolis) return 0.4;
  return moves_whole(model, trial) ? 0.82 : model.tuning().acceptance;
}

/// In a box, a weak interaction may never reject enough moves. A longer one would gain nothing.
double largest_step(const Model& model, Sampler sampler) {
  if (!model.is_periodic()) return HUGE_VAL;
  const Cell& cell = box_of(model).cell;
  const double length = std::numbers::pi / cell.wave_number(cell.stars(1)[0][0]);
  return sampler == Sampler::metropolis ? 2 * length : model.mass() * length * length / 2;
}

}  // namespace

double default_friction(const Model& model) { return 1 / std::sqrt(model.relaxation_time()); }

Warmup::Warmup(const Model& model, const TrialFunction& trial, const SamplingPlan& plan,
               std::uint64_t longest_round, std::optional<double> first_step)
    : plan_(plan),
      longest_round_(longest_round),
      target_acceptance_(target_acceptance(model, trial, plan.sampler)),
      largest_step_(largest_step(model, plan.sampler)),
      length_(plan.step ? kFirstLongRound : std::clamp(64 / model.particles, 2, 16)) {
  const double guess = plan.sampler == Sampler::langevin
                           ? 0.6 * model.shortest_time()
                           : 3 * std::sqrt(model.shortest_time() / model.mass());
  move_ = {plan.sampler, plan.step.value_or(first_step.value_or(guess)),
           plan.friction.value_or(default_friction(model))};
  if (!plan.step && plan.sampler == Sampler::langevin && moves_whole(model, trial))
    move_.lengthening = lengthening_of(model);
  move_.hops = plan.may_hop;
}

std::uint64_t Warmup::next_round() const {
  return plan_.warmup ? std::min(length_, *plan_.warmup - sweeps_) : length_;
}

bool Warmup::is_settled(const RoundSummary& round) const {
  for (const int c : {column::energy, column::radius_square}) {
    if (std::sqrt(round.variance[c]) <= 1e-7 * std::abs(round.mean[c])) continue;
    const bool long_enough = 12 * round.scatter[c] < round.variance[c];  // 12 tau
    const double error = std::sqrt((round.scatter[c] + last_.scatter[c]) / round.chains);
    if (!long_enough || std::abs(round.mean[c] - last_.mean[c]) > 3 * error) return false;
  }
  return true;
}

void Warmup::record(const RoundSummary& round) {
  sweeps_ += next_round();
  const double acceptance = round.mean[column::acceptance];
  if (!plan_.step) {
    // Rejections grow about as the step to the power 3/2.
    const double excess = std::max(1 - acceptance, 1e-3) / (1 - target_acceptance_);
    move_.step = std::min(move_.step * std::min(std::pow(excess, -0.7), 3.0), largest_step_);
  }
  if (length_ < kFirstLongRound) {
    const bool on_target = std::abs(acceptance - target_acceptance_) < 0.04;
    if (++tuning_rounds_ >= (on_target ? 3 : 30)) length_ = kFirstLongRound;
  } else if (plan_.warmup) {
    length_ *= 2;
  } else if (length_ > kFirstLongRound && is_settled(round)) {
    length_ = 0;
  } else {
    gave_up_ = 2 * length_ > longest_round_;
    length_ = gave_up_ ? 0 : 2 * length_;
  }
  last_ = round;
}

}  // namespace driftwalk
