#pragma once

#include "model/model.hpp"
#include "orbitals/configurations/solved_pair.hpp"

namespace driftwalk {

inline bool is_solved_pair(const Model& model) {
  return has_configurations(model) && is_solved_pair(model, model.force(), model.mean_field());
}

}  // namespace driftwalk
