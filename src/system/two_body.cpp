#include "system/two_body.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace driftwalk {
namespace {

constexpr double kStep = std::numbers::ln2 / 256;  // in ln(r + offset)
constexpr double kHighestWall = 1e12;

/// The equation is stiff both ways, so it takes the implicit two-step rule of Gear.
class Riccati {
 public:
  Riccati(const TwoBodyProblem& problem, const RadialSpline& knots)
      : problem_(problem), offset_(knots.offset) {
    const double reach = knots.knot(knots.pieces.size() - 1);
    while (r_.size() < 2 || r_[r_.size() - 2] <= reach)
      r_.push_back(offset_ * std::expm1(kStep * static_cast<double>(r_.size())));
    potential_ = problem.potential({r_.begin() + 1, r_.end()});
    // A higher wall changes nothing, and the splines could not follow the exponent under it.
    for (double& value : potential_) value = std::min(value, kHighestWall * problem.omega);
    potential_.insert(potential_.begin(), NAN);  // it may have a pole there
  }

  const std::vector<double>& distances() const { return r_; }

  /// From r = 0 outwards if `way` is 1, or from far away inwards if it is -1. The values end where
  /// the wave function would have a node.
  std::vector<double> slopes(double energy, int way) const {
    std::vector<double> y{way > 0 ? problem_.cusp : 0};
    while (y.size() + (way > 0 ? 0 : 1) < r_.size()) {
      const std::size_t n = y.size(), k = way > 0 ? n : r_.size() - 1 - n;
      const double h = way * kStep * (r_[k] + offset_);
      double next = n < 2 ? NAN : step(k, energy, (4 * y[n - 1] - y[n - 2]) / 3, 2 * h / 3);
      if (std::isnan(next)) next = step(k, energy, y[n - 1], h);
      if (std::isnan(next)) break;
      y.push_back(next);
    }
    return y;
  }

  /// The highest at which there is no node.
  double ground_energy() const {
    const auto has_node = [&](double energy) { return slopes(energy, 1).size() < r_.size(); };
    double low = -problem_.omega, high = problem_.omega;
    for (int k = 0; k < 200 && has_node(low); ++k) low *= 2;
    for (int k = 0; k < 200 && !has_node(high); ++k) high *= 2;
    for (int k = 0; k < 54; ++k) (has_node((low + high) / 2) ? high : low) = (low + high) / 2;
    return low;
  }

 private:
  /// Solves y = known + h y'(y) at point k; NaN if y has a pole on the way.
  double step(std::size_t k, double energy, double known, double h) const {
    const double b = 1 - h * (problem_.omega * r_[k] - (problem_.dim - 1) / r_[k]);
    const double c = known + h * (potential_[k] - energy), root = std::sqrt(b * b + 4 * h * c);
    return b > 0 ? 2 * c / (b + root) : (root - b) / (2 * h);
  }

  const TwoBodyProblem& problem_;
  double offset_;
  std::vector<double> r_;
  std::vector<double> potential_;
};

}  // namespace

TwoBodyProblem problem_of(const PairForce& force, int dim, double omega) {
  return {dim, omega, force.potential, force.cusp(dim)};
}

RadialSpline knots_for(const TwoBodyProblem& problem, double strongest) {
  const double length = 1 / std::sqrt(problem.omega);
  return RadialSpline::zero(1 / std::max(256 / length, 4 * strongest * std::abs(problem.cusp)),
                            256 * length);
}

/// Each way is accurate up to the peak of the density, where the two differ least.
TwoBodySolution solve_two_body(const TwoBodyProblem& problem, const RadialSpline& knots) {
  const Riccati equation(problem, knots);
  const std::vector<double>& r = equation.distances();
  const double energy = equation.ground_energy();
  std::vector<double> y = equation.slopes(energy, 1);
  y.resize(r.size());
  const std::vector<double> inwards = equation.slopes(energy, -1);
  const auto from_outside = [&](std::size_t k) { return inwards[r.size() - 1 - k]; };
  const auto gap = [&](std::size_t k) { return std::abs(y[k] - from_outside(k)) / r[k]; };
  std::size_t peak = r.size() - inwards.size();
  for (std::size_t k = peak; k < r.size(); ++k) peak = gap(k) < gap(peak) ? k : peak;
  for (std::size_t k = peak; k < r.size(); ++k) y[k] = from_outside(k);

  std::vector<double> u(r.size());
  for (std::size_t k = 1; k < r.size(); ++k)
    u[k] = u[k - 1] + (y[k] + y[k - 1]) * (r[k] - r[k - 1]) / 2;
  const auto exponent = [&](double distance) {
    const std::size_t k = std::ranges::upper_bound(r, distance) - r.begin() - 1;
    const double t = distance - r[k], bend = (y[k + 1] - y[k]) / (r[k + 1] - r[k]);
    return u[k] - u[peak] + t * (y[k] + t * bend / 2);
  };
  double norm = 0, square = 0;
  for (std::size_t k = 1; k < r.size(); ++k) {
    const double weight =
        (r[k] - r[k - 1]) *
        std::exp(2 * (u[k] - u[peak]) + (problem.dim - 1) * std::log(r[k] / r[peak]) -
                 problem.omega * (r[k] * r[k] - r[peak] * r[peak]) / 2);
    norm += weight;
    square += weight * r[k] * r[k];
  }
  return {knots.through(exponent, problem.cusp), energy,
          square / norm * problem.omega / problem.dim};
}

TwoBodySolution closest_pair(const System& system, const PairForce& force, double omega) {
  const bool are_alike = system.is_fermionic() && (system.up() == 0 || system.down() == 0);
  const TwoBodyProblem problem = problem_of(force, system.dim + (are_alike ? 2 : 0), omega);
  return solve_two_body(problem, knots_for(problem));
}

}  // namespace driftwalk
