#include "trial/two_body_pairs.hpp"

#include <fmt/format.h>

#include <cmath>

#include <algorithm>
#include "model/cloud.hpp"
#include "system/two_body.hpp"

namespace driftwalk {
namespace {

/// What changes the exponent of a lone pair into that of one in a crowd. The Hamiltonian is a sum
/// over pairs, each with 2/N of a pair's kinetic energy. Solving that and taking 2/N of its
/// exponent keeps the cusp, and is exact for a spring.
RadialSpline crowding(TwoBodyProblem problem, const RadialSpline& alone, double particles) {
  const double share = 2 / particles;
  problem.cusp /= share;
  problem.potential = [potential = problem.potential, share](const std::vector<double>& r) {
    std::vector<double> values = potential(r);
    for (double& value : values) value /= share;
    return values;
  };
  const RadialSpline crowded = solve_two_body(problem, alone).exponent;
  return alone.through([&](double r) { return share * crowded(r) - alone(r); });
}

/// A product of lone pairs' factors would bind such a crowd N/2 times too tightly.
bool only_attracts(const RadialSpline& exponent) {
  return std::ranges::all_of(exponent.pieces,
                             [&](const auto& piece) { return piece[0] <= exponent(0) + 1e-9; });
}

}  // namespace

/// One function for all pairs keeps the total spin exact, where the state calls for that.
PairShapes two_body_pairs(const Model& model) {
  const double omega = model.energy_scale(), length = model.length_scale();
  const double n = model.particles, spacing = spacing_of(model, {1, 1, 1});
  const double beyond =
      8 * std::max(length, swelling(model) * std::ranges::max(model.cloud().widths));
  PairShapes shapes{{{{1, 1, 1}, {}}}, {}, !model.is_fermionic() || is_spin_blind(model)};
  for (const bool is_like : shapes.is_blind ? std::vector{false} : pair_kinds(model)) {
    const int dim = model.dim + 2 * least_pair_momentum(model, is_like);
    const TwoBodyProblem problem = problem_of(model.force(), dim, omega);
    const RadialSpline alone = solve_two_body(problem, knots_for(problem, n / 2)).exponent;
    shapes.functions[0].splines[is_like] = alone;
    if (n > 2) {
      const RadialSpline change = crowding(problem, alone, n);
      if (std::abs(change(2 * length) - change(0)) > 1e-4)  // else it would be noise
        shapes.add("crowding", 0, is_like, change);
      if (only_attracts(alone)) shapes.functions[0].splines[is_like].add(change, 1);
    }
    // It levels off beyond the cloud, so that no coefficient lets the particles fly apart.
    const auto square = [&](double r) {
      return omega * r * r / (2 * n) / std::pow(1 + std::pow(r / beyond, 8), 0.25);
    };
    shapes.add("square", 0, is_like, alone.through(square));
    shapes.add_bends(0, is_like, spacing);
  }
  return shapes;
}

}  // namespace driftwalk
