#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "driftwalk/engine.hpp"
#include "methods/team.hpp"
#include "model/model.hpp"
#include "sampling/warmup.hpp"
#include "simd/division.hpp"

namespace driftwalk {

inline std::uint64_t groups_for(std::uint64_t chains) { return divide_up(chains, kGroupSize); }

struct EnsemblePlan {
  ModelPtr model;
  std::uint64_t chains = kGroupSize;  ///< over all ranks
  std::uint64_t seed = 0;
  std::string instruction_set;
};

/// An observer that also learns when all of this rank's groups have got equally far.
class Recorder : public Observer {
 public:
  void on_row(std::size_t /*group*/, const Row& /*sums*/) override {}
  virtual void end_stretch(std::size_t /*rows*/) {}
};

/// A measurement's sweeps up to `goal`. Rows start at sweep `origin`.
struct Leg {
  Move move;
  std::uint64_t goal = 0;
  std::uint64_t bin = 1;
  std::uint64_t origin = 0;
  double energy_offset = 0;
  std::uint64_t expected = 0;   ///< sweeps of the whole measurement, for the progress; 0 if unknown
  std::uint64_t elsewhere = 0;  ///< those among them that other chains have done
};

/// This rank's share of the chains. It runs them in blocks, with no communication inside a block.
class Ensemble {
 public:
  Ensemble(const EnsemblePlan& plan, const TrialFunction& trial, Team& team,
           Supervisor& supervisor);

  void set_trial(const TrialFunction& trial);
  /// For another state of the same particles. The chains stay where they are until restart().
  void set_model(const Model& model, const TrialFunction& trial);
  /// Gives the chains starting positions again. Their streams go on.
  void restart();

  /// Runs until done() is the leg's goal.
  void advance(const Leg& leg, Recorder& recorder);
  std::uint64_t done() const { return done_; }
  /// Ends a measurement, so that done() is 0.
  void rewind();

  /// Engine::draw() for those of this rank's groups that are among the first `groups` of all.
  void draw(std::uint64_t groups, const Move& move, int sweeps, int draws, Observer& observer);

  /// Runs the rounds that are left of a warm-up.
  void warm_up(Warmup& warmup);

  /// An energy near the mean, the same on every rank.
  double energy_shift(const Warmup& warmup);

  const EnsemblePlan& plan() const { return plan_; }
  const Model& model() const { return *plan_.model; }
  const TrialFunction& trial() const { return trial_; }
  Team& team() { return team_; }
  Supervisor& supervisor() { return supervisor_; }
  Engine& engine() { return engine_; }
  const std::vector<ChainGroup>& groups() const { return groups_; }
  /// The index of this rank's first group, if it has any.
  std::uint64_t first_group() const { return groups_.empty() ? 0 : groups_[0].index; }

  /// The last group is padded with chains that were not asked for. They guide the warm-up and the
  /// optimiser and fill histograms, but stay out of the samples and their statistics.
  int chains_in(std::size_t group) const;
  std::uint64_t padded_chains() const { return groups_for(plan_.chains) * kGroupSize; }

  template <class Visit>
  void fields(Visit& visit) {
    visit("done", done_);
    visit.per_group("groups", groups_);
    visit.per_group("round_sums", round_sums_);
  }

 private:
  RoundSummary summarize_round(double shift);

  EnsemblePlan plan_;
  TrialFunction trial_;
  Team& team_;
  Supervisor& supervisor_;
  Engine engine_;
  std::vector<ChainGroup> groups_;
  std::vector<std::array<Row, 2>> round_sums_;  // of the columns and of their squares
  std::uint64_t done_ = 0;
};

}  // namespace driftwalk
