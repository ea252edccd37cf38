#pragma once

#include <optional>
#include <string>
#include <vector>

#include "methods/path_scout.hpp"

namespace driftwalk {

/// Where the samples go. Any may be null, or `steps` empty.
struct DmcWriters {
  std::vector<RowWriter*> steps;     ///< one for each time step
  RowWriter* variational = nullptr;  ///< with path weights
};

/// Independent walkers need be no crowd, and each pays for filling its path. So they are fewer than
/// the population that the automatic route has ready for branching.
std::uint64_t path_walkers(Route route, std::uint64_t walkers);

/// Diffusion Monte Carlo as a correction to a variational run: the energy is that of the run, plus
/// what the weights along Paths gain.
class PathDmc {
 public:
  /// It has chains of its own, and leaves those of the job as they are.
  PathDmc(Ensemble& job, const DmcPlan& plan, const DmcWriters& writers);

  /// Goes on from wherever the state is, with the job's trial function. If the route is automatic,
  /// it may instead return why branching is better, before it has written a row.
  std::optional<std::string> run();

  /// From the time steps that have a row so far.
  std::optional<DmcResult> result();
  WalkerStore& store() { return instruments_.store(); }
  std::uint64_t groups() const { return groups_for(chains_.plan().chains); }

  template <class Visit>
  void fields(Visit& visit) {
    visit("chains", chains_);
    visit("variational", variational_);
    visit("instruments", instruments_);
    visit("scout", scout_);
    visit("projection", projection_);
    visit("steps", steps_);
  }

 private:
  /// The time steps that have a row, with their blend.
  struct Survey {
    std::vector<PathResult> points;
    std::vector<double> steps;
    StepBlend blend;
    PathFacts facts;
    bool has_long_tail = false;

    /// The blend of what `of` gives for each point.
    template <class Of>
    Estimate operator()(const Of& of) const;
  };

  void begin(const PathPlan& plan, const RoundSummary& round);
  void advance();
  bool extend();
  std::optional<Survey> survey();
  void add_quantities(const Survey& survey, DmcResult& result);

  Ensemble& job_;
  DmcPlan plan_;
  LengthPlan length_;  // of each of its own chains
  Ensemble chains_;
  Vmc variational_;
  Instruments instruments_;
  PathScout scout_;
  Projection projection_;
  std::vector<Paths> steps_;
};

}  // namespace driftwalk
