#pragma once

// The states that may be a system's ground state.

#include <optional>
#include <vector>

#include "model/model.hpp"

namespace driftwalk {

/// What the user has fixed.
struct StateLimits {
  std::optional<int> spin;
  std::optional<int> angular_momentum;
};

/// The system itself, then with each other occupation of its wells that may turn out lower.
std::vector<ModelPtr> sharings_of(const Model& model);

/// For a round dot, those that an estimate leaves a chance, with the likeliest first; otherwise by
/// rising spin. There is at least one, or it throws InputError.
std::vector<ModelPtr> candidate_states(const Model& model, const StateLimits& limits);

}  // namespace driftwalk
