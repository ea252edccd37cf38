#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "driftwalk/engine.hpp"

namespace driftwalk {

/// How to move, and how long to warm up.
struct SamplingPlan {
  Sampler sampler = Sampler::langevin;
  std::optional<double> step;           ///< tuned if not given
  std::optional<double> friction;       ///< the default scales with the system
  std::optional<std::uint64_t> warmup;  ///< sweeps; automatic if not given
  bool may_hop = true;
};

double default_friction(const Model& model);

/// The columns of one round of warm-up, over all chains.
struct RoundSummary {
  using Columns = std::array<double, column::count>;
  Columns mean{};      ///< the energy is not shifted
  Columns variance{};  ///< of single samples
  Columns scatter{};   ///< the variance of the chains' means
  double chains = 0;

  template <class Visit>
  void fields(Visit& visit) {
    visit("mean", mean);
    visit("variance", variance);
    visit("scatter", scatter);
    visit("chains", chains);
  }
};

/// Plans the warm-up round by round. Short rounds tune the step to a target acceptance. Then rounds
/// double until one is many correlation times long and agrees with the one before. After that the
/// step is frozen.
class Warmup {
 public:
  /// No round is longer than `longest_round`. `first_step` replaces the guess that tuning starts
  /// at.
  Warmup(const Model& model, const TrialFunction& trial, const SamplingPlan& plan,
         std::uint64_t longest_round, std::optional<double> first_step = {});

  void limit_rounds(std::uint64_t longest) { longest_round_ = std::min(longest_round_, longest); }

  /// Sweeps of the next round; 0 once the warm-up is over.
  std::uint64_t next_round() const;
  void record(const RoundSummary& round);

  const Move& move() const { return move_; }
  const RoundSummary& last_round() const { return last_; }
  std::uint64_t sweeps() const { return sweeps_; }
  /// True if the automatic warm-up ran out of rounds.
  bool gave_up() const { return gave_up_; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("step", move_.step);
    visit("last", last_);
    visit("sweeps", sweeps_);
    visit("length", length_);
    visit("tuning_rounds", tuning_rounds_);
    visit("gave_up", gave_up_);
  }

 private:
  bool is_settled(const RoundSummary& round) const;

  SamplingPlan plan_;
  std::uint64_t longest_round_;
  double target_acceptance_;
  double largest_step_;
  Move move_;
  RoundSummary last_;
  std::uint64_t sweeps_ = 0;
  std::uint64_t length_;  // of the next round
  int tuning_rounds_ = 0;
  bool gave_up_ = false;
};

}  // namespace driftwalk
