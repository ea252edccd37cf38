#pragma once

#include <vector>

#include "support/jet.hpp"
#include "trial/many_body_terms.hpp"

namespace driftwalk::reference {

/// A scalar one has one component.
Position one_body_feature(const OneBodyFeature& feature, const Position& x);

struct NetworkOutput {
  Jet exponent;
  std::vector<Position> displacements;
};

/// By the formulas of docs/network.md, with each weight found by the name of its block. `x` and the
/// displacements are in the features' unit of length.
NetworkOutput network_at(const Model& model, const std::vector<float>& weights,
                         const std::vector<Position>& x);

}  // namespace driftwalk::reference
