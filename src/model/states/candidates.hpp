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

/// The system itself, then with each other occupation of its wells that may turn out lower.
std::vector<System> sharings_of(const System& system);

/// For a round dot, those that an estimate leaves a chance, with the likeliest first; otherwise by
/// rising spin. There is at least one, or it throws InputError.
std::vector<System> candidate_states(const System& system, const StateLimits& limits);

/// That of the ground state of an atom with so many electrons.
int hund_spin(int electrons);

}  // namespace driftwalk
