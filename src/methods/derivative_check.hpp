#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "driftwalk/engine.hpp"

namespace driftwalk {

/// One analytic quantity against its finite difference, over all positions tried.
struct Comparison {
  std::string quantity;
  /// Relative, at the worst position but one; with a network, but a quarter of them.
  double deviation = 0;
  double tolerance = 0;
  bool passed() const { return deviation <= tolerance; }
};

/// What is checked. Tests replace these functions to plant faults.
struct CheckedFunctions {
  std::function<Evaluation(const TrialFunction&, const ChainGroup&)> evaluate;
  std::function<TrialMove(const ChainGroup&, int particle, double time_step)> try_move;
};

CheckedFunctions engine_functions(const Model& model, const TrialFunction& trial,
                                  const std::string& instruction_set);

/// Compares the force, kinetic energy, move ratios and parameter derivatives with finite
/// differences at the groups' positions. A network must have its weights, which then take the
/// place of the parameters.
std::vector<Comparison> check_derivatives(const Model& model, const TrialFunction& trial,
                                          std::span<const ChainGroup> groups,
                                          const CheckedFunctions& functions);

}  // namespace driftwalk
