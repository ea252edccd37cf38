#pragma once

// The states that may be a system's ground state.

#include <optional>
#include <vector>

#include "driftwalk/system.hpp"

namespace driftwalk {

/// What the user has fixed.
struct StateLimits {
  std::optional<int> spin;
  std::optional<int> angular_momentum;
};

struct Candidate {
  System system;
  /// Of a round dot, from first-order perturbation theory at the best size. It lacks correlation,
  /// so it ranks the states of one spin, and favours high spins.
  std::optional<double> estimate;
};

/// By their estimate, or else by rising spin. There is at least one, or it throws InputError.
std::vector<Candidate> candidate_states(const System& system, const StateLimits& limits);

/// That of the ground state of an atom with so many electrons.
int hund_spin(int electrons);

}  // namespace driftwalk
