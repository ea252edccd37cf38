#include "periodic/healed_pair.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "driftwalk/error.hpp"
#include "periodic/radial_integrals.hpp"

namespace driftwalk {
namespace {

/// The random-phase approximation's power law, rounded off to the cusp, less a parabola.
HealedPair pair_of_charges(const PairInBox& box, int dim) {
  using std::numbers::pi;
  constexpr double kOfInverseRoot = 3.003292;  // the 2D transform of r^(-1/2), times k^(3/2)
  const bool is_flat = box.cell.dim == 2;
  const double power = is_flat ? 0.5 : 1, reach = box.cell.reach, cusp = box.mass / (dim - 1);
  const double size = is_flat ? std::sqrt(2 * pi * box.mass / box.density) / kOfInverseRoot
                              : std::sqrt(box.mass / (4 * pi * box.density));
  const double shift = std::pow(power * size / cusp, 1 / (power + 1));
  const auto exponent = [=](double r) {
    const double slope = power * size * std::pow(reach + shift, -power - 1);
    return size * (std::pow(reach + shift, -power) - std::pow(r + shift, -power)) +
           slope * (reach * reach - r * r) / (2 * reach);
  };
  return {exponent, cusp, std::min(shift, box.spacing) / 2};
}

/// The nodeless solution f of -∇²f/M + V f = ε f that is flat at the distance `end`, on a grid that
/// is even in the logarithm t of the distance x from the core.
class FlatSolution {
 public:
  FlatSolution(const PairInBox& box, int dim, double nearest, double end)
      : core_(box.force.core), nearest_(nearest), end_(end) {
    constexpr double kSteepest = 2500;  // f then rises as x^50
    const auto steps = static_cast<std::size_t>(200 * std::log(end / nearest));
    step_ = std::log(end / nearest) / static_cast<double>(steps);
    std::vector<double> r(2 * steps + 1);
    for (std::size_t k = 0; k < r.size(); ++k) {
      x_.push_back(nearest * std::exp(step_ * static_cast<double>(k) / 2));
      r[k] = core_ + x_[k];
      // Around a whole ring, the node of like fermions is a sine.
      const double angle = std::numbers::pi * x_[k] / box.cell.volume;
      drag_.push_back((dim - 1) * (box.cut.repeats ? angle / std::tan(angle) : x_[k] / r[k]) - 1);
    }
    wall_ = box.force.potential(r);
    double low = 0, high = 0;  // of M ε
    for (std::size_t k = 0; k < r.size(); ++k) {
      wall_[k] = std::clamp(box.mass * wall_[k] * x_[k] * x_[k], -kSteepest, kSteepest);
      low = std::min(low, wall_[k] / (x_[k] * x_[k]));
    }
    cusp_ = box.mass * (dim == 1 ? box.force.contact / 2 : box.force.pole / (dim - 1));
    const double bend = dim / 2.0 - 1;
    first_rate_ = core_ > 0            ? 1
                  : box.force.is_steep ? std::sqrt(bend * bend + std::max(wall_[0], 0.0)) - bend
                                       : cusp_ * nearest;
    // Below this the grid could not follow f. A pair that is bound so tightly is refused.
    low = std::max(low - 4 * cusp_ * cusp_ - 1 / (end * end), -4e4 / (end * end));
    if (!rises_at_end(low)) {
      throw InputError(
          "the interaction binds a pair far more tightly than the spacing of the particles, so "
          "they would form a drop; weaken it, raise --density, or use a trap");
    }
    for (high = 1 / (end * end); rises_at_end(high);) high *= 2;
    for (int round = 0; round < 64; ++round) {
      const double middle = (low + high) / 2;
      (rises_at_end(middle) ? low : high) = middle;
    }
    rises_at_end(low);
  }

  double cusp() const { return first_rate_ / nearest_; }

  /// ln f, which is 0 from the end on.
  double operator()(double x) const {
    if (x >= end_) return 0;
    if (x <= nearest_) return logs_[0] - logs_.back() + cusp() * (x - nearest_);
    const double place = std::log(x / nearest_) / step_;
    const std::size_t k = std::min(static_cast<std::size_t>(place), logs_.size() - 2);
    const double s = place - static_cast<double>(k), rise = logs_[k + 1] - logs_[k];
    const double left = step_ * rates_[k] - rise, right = step_ * rates_[k + 1] - rise;
    return logs_[k] - logs_.back() + s * rise + s * (1 - s) * ((1 - s) * left - s * right);
  }

 private:
  /// Integrates f and df/dt outwards, by Runge and Kutta's rule.
  bool rises_at_end(double energy) {
    using Pair = std::array<double, 2>;
    const auto change = [&](std::size_t k, const Pair& from, double time, const Pair& along) {
      const double f = from[0] + time * along[0], g = from[1] + time * along[1], x = x_[k];
      return Pair{g, (wall_[k] - energy * x * x) * f - drag_[k] * g};
    };
    logs_ = {0};
    rates_ = {first_rate_};
    for (std::size_t k = 0; k + 2 < x_.size(); k += 2) {
      Pair y{1, rates_.back()};
      const Pair a = change(k, y, 0, y), b = change(k + 1, y, step_ / 2, a);
      const Pair c = change(k + 1, y, step_ / 2, b), d = change(k + 2, y, step_, c);
      const auto gain = [&](int n) { return step_ / 6 * (a[n] + 2 * (b[n] + c[n]) + d[n]); };
      if (!(gain(0) > -1)) return false;
      logs_.push_back(logs_.back() + std::log1p(gain(0)));
      rates_.push_back((y[1] + gain(1)) / (1 + gain(0)));
    }
    return rates_.back() > 0;
  }

  double core_;
  double nearest_;
  double end_;
  double step_;
  double cusp_;
  double first_rate_;
  std::vector<double> x_;     // at half steps
  std::vector<double> wall_;  // M V x²
  std::vector<double> drag_;  // of df/dt
  std::vector<double> logs_;
  std::vector<double> rates_;  // d ln f/dt
};

RadialGrid grid_for(const PairInBox& box) {
  return RadialGrid::geometric(box.cell.dim, box.force.core + 1e-6 * box.spacing, box.cell.reach,
                               60);
}

/// It heals as late as it can while it displaces no more than one particle, or else at two r_s.
HealedPair solved_pair(const PairInBox& box, int dim) {
  const double core = box.force.core, room = box.cell.reach - core;
  const double detail =
      (box.force.is_steep || core > 0 ? 1e-6 : 1e-4) * std::min(box.spacing, room);
  const RadialGrid grid = grid_for(box);
  double end = box.cut.repeats ? room : std::min(2 * box.spacing - core / 2, room);
  FlatSolution best(box, dim, detail / 128, end);
  while (end < room && end < 30 * box.spacing) {
    const FlatSolution wider(box, dim, detail / 128, end = std::min(1.25 * end, room));
    const auto lack = [&](double r) { return -std::expm1(2 * wider(r - core)); };
    const double hole = grid.transform(grid.values_of(lack), 0) + ball(box.cell.dim, core);
    if (box.density * std::abs(hole) > 1) break;
    best = wider;
  }
  return {best, best.cusp(), detail};
}

}  // namespace

HealedPair healed_pair(const PairInBox& problem, bool have_node) {
  const int dim = problem.cell.dim + (have_node ? 2 : 0);
  HealedPair pair =
      problem.force.is_coulomb ? pair_of_charges(problem, dim) : solved_pair(problem, dim);
  const RadialGrid grid = grid_for(problem);
  const double core = problem.force.core;
  double peak = 0;
  for (const double r : grid.radii) {
    peak = std::max(peak, pair.exponent(r - core));
    if (pair.exponent(r - core) < -5 && !problem.force.is_coulomb)
      pair.hole = std::max(pair.hole, r - core);
  }
  const auto steepness = [&](double r) {
    const double x = r - core, h = 1e-3 * x;
    const double slope = (pair.exponent(x + h) - pair.exponent(x - h)) / (2 * h);
    return slope * slope * std::exp(2 * (pair.exponent(x) - peak));
  };
  pair.kinetic =
      problem.density / (2 * problem.mass) * grid.transform(grid.values_of(steepness), 0);
  return pair;
}

}  // namespace driftwalk
