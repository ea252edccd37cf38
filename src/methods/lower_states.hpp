#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "methods/ensemble.hpp"
#include "optimization/penalty.hpp"

namespace driftwalk {

/// Positions that one group of chains has had in a state: [time][particle · dim + axis].
struct Visits {
  std::vector<std::vector<Lanes>> places;

  template <class Visit>
  void fields(Visit& visit) {
    visit("places", places);
  }
};

/// The states that a search has to keep off, as functions beside the ensemble's own.
class LowerStates {
 public:
  using Ratios = std::array<std::complex<double>, kGroupSize>;

  explicit LowerStates(Ensemble& ensemble) : ensemble_(ensemble) {}

  /// `visits` has an entry for each of this rank's groups. `inverse_size` does not count.
  void add(const TrialFunction& trial, const LowerState& state, std::vector<Visits> visits);
  std::size_t size() const { return states_.size(); }

  /// Every rank calls it when the ensemble's trial function has changed. It looks at all stored
  /// visits, or only at those of one turn.
  std::vector<LowerState> compare(std::optional<std::uint64_t> turn = {});

  /// Ψ_j/Ψ for each state, after compare().
  std::vector<Ratios> ratios(std::span<const Lanes> positions);

 private:
  struct Known {
    Engine engine;
    LowerState state;
    std::vector<Visits> visits;
  };

  Engine engine_for(const TrialFunction& trial) const;

  Ensemble& ensemble_;
  std::vector<Known> states_;
  std::optional<Engine> own_;  // the ensemble's is busy while it reports
};

}  // namespace driftwalk
