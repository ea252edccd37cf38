#include "methods/histogram_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "model/box.hpp"
#include "model/model.hpp"

namespace driftwalk {
namespace {

double or_guess(double radius_square, const Model& model) {
  return radius_square > 0 ? radius_square
                           : std::sqrt(model.particles) * std::pow(model.length_scale(), 2);
}

/// The cloud's outer ring in the xy plane.
struct Ring {
  Place centre;
  double radius;
  bool is_round;

  std::array<double, 2> at(const HeldPlace& held) const {
    return {centre[0] + radius * held[0], centre[1] + radius * held[1]};
  }
  double window(const HeldPlace& held) const {
    return (is_round ? 0.12 : 0.25) * radius * std::hypot(held[0], held[1]);
  }
};

Ring ring_of(const Model& model, double radius_square) {
  const bool may_be_round = model.kind().scaled_orbitals != nullptr;
  const Place centre = may_be_round ? Place{} : model.cloud().centre;
  const double offset = std::pow(std::hypot(centre[0], centre[1], centre[2]), 2);
  const double spread = std::max(or_guess(radius_square, model) - offset, 1e-3 * offset);
  return {centre, 1.05 * std::sqrt(spread * 2 / std::max(model.dim, 2)),
          may_be_round && model.omega[0] == model.omega[1]};
}

/// In order of preference: on the ring and then inwards, and the axes before what lies between.
/// The windows overlap.
std::vector<HeldPlace> places_to_try(bool is_round) {
  constexpr int kShares[] = {0, 4, 2, 6, 1, 3, 5, 7};  // 32nds of a turn
  std::vector<HeldPlace> places;
  for (int step = 0; step < 30; ++step) {
    const double radius = std::exp2(-step / 3.0);
    for (const int share : kShares) {
      const double x = radius * std::cos(share * std::numbers::pi / 16);
      const double y = radius * std::sin(share * std::numbers::pi / 16);
      places.push_back({x, y});
      if (is_round) break;
      places.insert(places.end(), {{0 - y, x}, {-x, 0 - y}, {y, -x}});
    }
  }
  return places;
}

/// About how many of the group's particles are in the window; a soft edge makes that less noisy.
double crowd_at(const HeldPlace& held, const Ring& ring, const ChainGroup& group, int dim) {
  const auto [x0, y0] = ring.at(held);
  const double window = ring.window(held);
  double crowd = 0;
  for (std::size_t k = 0; k < group.positions.size(); k += dim) {
    for (int l = 0; l < kGroupSize; ++l) {
      const double x = group.positions[k][l], y = group.positions[k + 1][l];
      const double distance = ring.is_round ? std::hypot(x, y) - x0 : std::hypot(x - x0, y - y0);
      crowd += std::exp(-std::pow(distance / window, 2));
    }
  }
  return crowd;
}

}  // namespace

/// The cloud's size, and the length over which its tail dies out.
double HistogramPlan::range_for(const Model& model, const TrialFunction& trial,
                                double radius_square) const {
  if (range) return *range;
  if (model.is_periodic()) return box_of(model).cell.reach;
  const double size = 1.5 * std::sqrt(or_guess(radius_square, model));
  if (!trial.has_scaled_orbitals())
    return size + model.tuning().histogram_tail * std::ranges::max(model.cloud().filled);
  const ScaledOrbitals orbitals = model.kind().scaled_orbitals(model);
  return size + orbitals.tail * std::pow(trial.alpha, orbitals.power);
}

HeldPlace HistogramPlan::place_for(const Model& model, double radius_square,
                                   std::span<const ChainGroup> groups, Team& team) const {
  if (bins == 0 || fixed_at || model.dim == 1 || model.particles == 1 || model.is_periodic())
    return kOnTheXAxis;
  constexpr std::uint64_t kEnoughParticles = 2048;
  const Ring ring = ring_of(model, radius_square);
  const std::vector<HeldPlace> places = places_to_try(ring.is_round);
  ExactSums sums(places.size());
  for (const ChainGroup& group : groups) {
    if (group.index * kGroupSize * model.particles >= kEnoughParticles) break;
    for (std::size_t k = 0; k < places.size(); ++k)
      sums.add(k, crowd_at(places[k], ring, group, model.dim));
  }
  team.sum(sums);
  const std::vector<double> crowds = sums.values();
  const double most = std::ranges::max(crowds);
  if (!(crowds[0] < 0.05 * most)) return kOnTheXAxis;
  const auto is_busy = [&](double crowd) { return crowd >= 0.6 * most; };
  return places[std::ranges::find_if(crowds, is_busy) - crowds.begin()];
}

EstimatorSet HistogramPlan::estimators(const Model& model, double settled_range,
                                       double radius_square, const HeldPlace& held) const {
  if (model.is_periodic()) {
    return EstimatorSet({model.particles,
                         model.up(),
                         model.dim,
                         bins,
                         settled_range,
                         {},
                         0,
                         false,
                         box_of(model).cell});
  }
  const Ring ring = ring_of(model, radius_square);
  const auto [x, y] = ring.at(held);
  return EstimatorSet({model.particles,
                       model.up(),
                       model.dim,
                       bins,
                       settled_range,
                       {fixed_at.value_or(x), y},
                       ring.window(held),
                       ring.is_round});
}

}  // namespace driftwalk
