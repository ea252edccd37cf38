#include "methods/lower_states.hpp"

#include <algorithm>
#include <cmath>

namespace driftwalk {
namespace {

/// Beyond the end of its splines a function has no value, and counts as 0.
LowerStates::Ratios ratio_of(const LogPsi& above, const LogPsi& below) {
  constexpr double kLargestLog = 60;
  LowerStates::Ratios ratios{};
  for (int l = 0; l < kGroupSize; ++l) {
    const double log = above.modulus[l] - below.modulus[l], turn = above.phase[l] - below.phase[l];
    if (!std::isnan(log + turn))
      ratios[l] = std::polar(std::exp(std::clamp(log, -kLargestLog, kLargestLog)), turn);
  }
  return ratios;
}

}  // namespace

Engine LowerStates::engine_for(const TrialFunction& trial) const {
  return {ensemble_.model(), trial, ensemble_.plan().instruction_set};
}

void LowerStates::add(const TrialFunction& trial, const LowerState& state,
                      std::vector<Visits> visits) {
  states_.push_back({engine_for(trial), state, std::move(visits)});
}

std::vector<LowerState> LowerStates::compare(std::optional<std::uint64_t> turn) {
  if (states_.empty()) return {};
  Engine& own = own_.emplace(engine_for(ensemble_.trial()));
  ExactSums sums(2 * size());
  for (std::size_t j = 0; j < size(); ++j) {
    for (const auto& [places] : states_[j].visits) {
      for (const auto& x : turn ? std::span(places).subspan(*turn % places.size(), 1) : places) {
        for (const auto ratio : ratio_of(own.log_psi(x), states_[j].engine.log_psi(x)))
          sums.add(2 * j, std::abs(ratio));
        sums.add(2 * j + 1, kGroupSize);
      }
    }
  }
  ensemble_.team().sum(sums);
  const std::vector<double> totals = sums.values();
  std::vector<LowerState> compared;
  for (std::size_t j = 0; j < size(); ++j)
    compared.emplace_back(states_[j].state).inverse_size = totals[2 * j] / totals[2 * j + 1];
  return compared;
}

std::vector<LowerStates::Ratios> LowerStates::ratios(std::span<const Lanes> positions) {
  std::vector<Ratios> all;
  if (states_.empty()) return all;
  const LogPsi own = own_.value().log_psi(positions);
  for (Known& known : states_) all.push_back(ratio_of(known.engine.log_psi(positions), own));
  return all;
}

}  // namespace driftwalk
