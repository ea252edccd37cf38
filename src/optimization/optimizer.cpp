#include "optimization/optimizer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "hamiltonian/catalogue.hpp"
#include "model/ranges.hpp"
#include "optimization/methods.hpp"

namespace driftwalk {
namespace {

constexpr double kLeastStiffening = 1e-6;
constexpr double kMostStiffening = 1e-2;
constexpr double kLeastCostlySamples = 2e6;
constexpr int kMostCostlySteps = 10;

/// The landscape as if beta, the second parameter, were at its best and coupled to no other.
Landscape without_beta(Landscape here) {
  const auto decouple = [](Eigen::MatrixXd& matrix, int k, double diagonal) {
    matrix.row(k).setZero();
    matrix.col(k).setZero();
    matrix(k, k) = diagonal;
  };
  here.gradient[1] = 0;
  decouple(here.gradient_noise, 1, 0);
  decouple(here.overlap, 1, 1);
  decouple(here.hessian, 1, 1);
  decouple(here.linear_matrix, 2, 1);
  return here;
}

}  // namespace

Optimizer::Optimizer(const System& system, const TrialFunction& start, const OptimizerPlan& plan)
    : system_(system),
      start_(start),
      plan_(plan),
      parameters_(parameter_values(start)),
      samples_(1000 * parameters_.size()) {}

/// The energy curves by at least twice the lowest excitation energy, and the variance by its
/// square.
double Optimizer::least_curvature() const {
  const double gap = 1 / system_.relaxation_time();
  return plan_.objective == Objective::energy ? gap : gap * gap / 2;
}

/// How near the objective must come to its minimum. The floors are for exact trial functions.
double Optimizer::tolerance(const Landscape& here) const {
  const double floor = 1e-10 * least_curvature();
  if (plan_.objective == Objective::variance) return std::max(2e-4 * here.variance.mean, floor);
  const double error = std::sqrt(here.variance.mean / plan_.production_samples);
  return std::max(0.1 * std::max(error, plan_.target_error), floor);
}

double Optimizer::most_samples() const {
  return std::max(plan_.production_samples, kLeastCostlySamples);
}

/// Steps that cost as much as the production run are not worth hundreds of tries.
bool Optimizer::must_stop(double costly_samples) const {
  const auto costly = [&](const Iteration& step) { return step.samples >= costly_samples; };
  return converged_ || static_cast<int>(history_.size()) >= plan_.max_iterations ||
         std::ranges::count_if(history_, costly) >= kMostCostlySteps;
}

/// record() ends a search by returning to the anchor. This must not ask most_samples(), which
/// changes when a job is extended.
bool Optimizer::finished() const {
  return parameters_ == anchor_ && must_stop(kLeastCostlySamples);
}

bool Optimizer::is_worse(const Estimate& value) const {
  if (!std::isfinite(value.mean + value.error)) return true;
  // The anchor itself may have been a lucky draw, so the retreat is bounded.
  if (anchor_.empty() || undone_in_a_row_ >= 4) return false;
  // A ruined trial function has a huge error, which must not excuse it.
  const double noise =
      std::hypot(anchor_value_.error, std::min(value.error, 3 * anchor_value_.error));
  return value.mean > anchor_value_.mean + 4 * noise;
}

void Optimizer::undo() {
  if (anchor_.empty()) {
    throw std::runtime_error(
        "the local energy is not finite at the start; change --alpha or --beta");
  }
  parameters_ = from_eigen(0.75 * to_eigen(anchor_) + 0.25 * to_eigen(parameters_));
  damping_ /= 2;
  memory_ = {};
  ++undone_in_a_row_;
  history_.back().undone = true;
}

void Optimizer::step(const Landscape& here, const Geometry& geometry) {
  Eigen::VectorXd change = damping_ * method_named(plan_.method)(here, geometry, memory_);
  if (!change.allFinite()) change.setZero();
  // Fluctuations of ln Ψ grow as √N, and so does the change that the samples can vouch for.
  const double radius = 0.25 * std::sqrt(system_.particles);
  change *= std::min(1.0, radius / geometry.distance(change));
  // Alpha and beta are scales: each may at most halve or double, within its range.
  for (int k = 0; k < (has_beta(start_) ? 2 : 1); ++k) {
    const double now = parameters_[k];
    const double reach = std::max(now, k == 1 ? 0.05 / system_.length_scale() : 0);
    const auto [low, high] = k == 0 ? kAlphaRange : kBetaRange;
    change[k] = std::clamp(now + std::clamp(change[k], -now / 2, reach), low, high) - now;
  }
  memory_.last_step = from_eigen(change);
  ++memory_.steps;
  parameters_ = from_eigen(to_eigen(parameters_) + change);
  damping_ = std::min(1.0, 1.2 * damping_);
}

void Optimizer::record(const Landscape& measured, std::uint64_t samples) {
  // The flexible factor's own terms span what beta does. And beta cannot fall below 0.
  const bool holds_beta = start_.jastrow == "flexible" ||
                          (has_beta(start_) && parameters_[1] < 0.005 / system_.length_scale() &&
                           measured.gradient[1] > 0);
  const Landscape here = holds_beta ? without_beta(measured) : measured;
  history_.push_back({parameters_, here.energy, here.variance, samples});
  const Estimate value = plan_.objective == Objective::energy ? here.energy : here.variance;
  if (is_worse(value)) {
    undo();
  } else {
    anchor_ = parameters_;
    anchor_value_ = value;
    undone_in_a_row_ = 0;

    const Geometry geometry(here, least_curvature(), kLeastStiffening);
    const double gain = here.gradient.dot(geometry.inverse_curvature * here.gradient) / 2;
    const double noise = (geometry.inverse_curvature * here.gradient_noise).trace() / 2;
    const double goal = tolerance(here);
    history_.back().expected_gain = gain;
    converged_ = gain <= goal && noise <= goal / 2;
    // The gain that noise alone would promise falls as 1/samples.
    if (gain < 4 * noise && noise > goal / 4) {
      samples_ = static_cast<std::uint64_t>(std::min(3.0 * samples, most_samples()));
    }
    // Far from the minimum, the samples do not tell what nearly redundant directions would do.
    const double remoteness = gain / (least_curvature() * system_.particles);
    const double stiffening = std::clamp(0.1 * remoteness, kLeastStiffening, kMostStiffening);
    if (!converged_) step(here, Geometry(here, least_curvature(), stiffening));
  }
  if (must_stop(most_samples())) parameters_ = anchor_;
}

std::string Optimizer::advice() const {
  const bool second_order = plan_.method == "newton" || plan_.method == "linear";
  return fmt::format(
      "the optimisation did not converge in {} iterations, and the result is that of the last good "
      "parameters; repeat it with a higher {}, {}",
      history_.size(),
      static_cast<int>(history_.size()) >= plan_.max_iterations ? "--max-iterations" : "--samples",
      second_order ? "or start from another --alpha and --beta" : "or use --method linear");
}

}  // namespace driftwalk
