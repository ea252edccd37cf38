#include "optimization/optimizer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>

#include "optimization/methods.hpp"
#include "trial/pairing.hpp"
#include "trial/sum_weights.hpp"

namespace driftwalk {
namespace {

constexpr double kLeastStiffening = 1e-6;
constexpr double kMostStiffening = 1e-2;
constexpr double kLeastCostlySamples = 2e6;
constexpr int kMostCostlySteps = 10;
/// A step that gains this share of the least curvature changes |Ψ|² by about as much.
constexpr double kSmallStep = 0.02;

// For the hundreds of parameters of a trial function with further parts.
constexpr int kFirstSamplesOfMany = 30;  // per parameter
constexpr double kMostSamplesOfMany = 800;
constexpr double kFirstRidge = 5e-5;
constexpr double kPatientSteps = 12;
constexpr double kMostGrowthOfVariance = 5;
/// The many-body factor can undo most changes of the orbitals, and the two would drift apart.
constexpr double kLeastOrbitalSpread = 150;
constexpr double kLeastSharingSpread = 20;

/// Then the variance is that of the missing cusps, and says nothing of what the orbitals can gain.
bool lacks_correlation(const TrialFunction& trial) {
  return trial.jastrow == "none" && !trial.many_body;
}

std::uint64_t first_samples(const ParameterLayout& layout, const TrialFunction& trial) {
  const std::size_t all = layout.values(trial).size();
  const std::size_t many = trial.has_parts() ? all : layout[Part::weights].size();
  return kFirstSamplesOfMany * many + 1000 * (all - many);
}

/// Makes the landscape as if parameter k were at its best and coupled to no other.
void hold(Landscape& here, int k) {
  const auto decouple = [](Eigen::MatrixXd& matrix, int index, double diagonal) {
    matrix.row(index).setZero();
    matrix.col(index).setZero();
    matrix(index, index) = diagonal;
  };
  here.gradient[k] = 0;
  decouple(here.gradient_noise, k, 0);
  decouple(here.overlap, k, 1);
  decouple(here.hessian, k, 1);
  decouple(here.linear_matrix, k + 1, 1);
}

}  // namespace

Optimizer::Optimizer(const Model& model, const TrialFunction& start, const OptimizerPlan& plan)
    : model_(model.shared_from_this()),
      start_(start),
      layout_(model, start),
      plan_(plan),
      parameters_(layout_.values(start)),
      samples_(first_samples(layout_, start)) {}

/// The energy curves by at least twice the lowest excitation energy, and the variance by its
/// square.
double Optimizer::least_curvature() const {
  const double gap = 1 / model_->relaxation_time();
  return plan_.objective == Objective::energy ? gap : gap * gap / 2;
}

/// How near the objective must come to its minimum. The floors are for exact trial functions.
double Optimizer::tolerance(const Landscape& here) const {
  const double floor = 1e-10 * least_curvature();
  const bool on_variance = plan_.objective == Objective::variance;
  // A step that has raised the variance must not loosen the goal.
  const double variance =
      start_.has_parts() ? std::min(here.variance.mean, 2 * least_variance()) : here.variance.mean;
  const double error = std::max(std::sqrt(variance / plan_.production_samples), plan_.target_error);
  if (!start_.has_parts()) return std::max(on_variance ? 2e-4 * variance : 0.1 * error, floor);

  // Each of hundreds of parameters adds its noise, so precision is dear; and the trial function
  // itself lies a fifth of variance/gap or more above the ground state. A search that creeps along
  // a flat valley must gain ever more to go on.
  const double impatience = std::pow(std::max(history_.size() / kPatientSteps, 1.0), 2);
  if (lacks_correlation(start_) && !on_variance)
    return std::max(impatience * kErrorShareOfMany * error, floor);
  const double excitation = least_curvature() * model_->tuning().excitation;
  const double goal = on_variance
                          ? 0.03 * variance
                          : std::max(kErrorShareOfMany * error, 0.007 * variance / excitation);
  return std::max(impatience * goal, floor);
}

/// Many terms reach where few samples do. A ridge keeps noise out of their coefficients, and
/// recedes as the noise does.
Geometry Optimizer::geometry_at(const Landscape& here, double stiffening) const {
  Eigen::VectorXd least = Eigen::VectorXd::Ones(std::ssize(parameters_));
  if (!start_.has_parts()) return {here, least_curvature(), stiffening, 1e-15 * least};
  const auto of = [&](Part part) {
    return least.segment(static_cast<Eigen::Index>(layout_[part].offset), layout_[part].size());
  };
  if (start_.many_body) of(Part::orbitals) *= kLeastOrbitalSpread;
  if (!start_.has_scaled_orbitals() && has_fitted_orbitals(*model_)) {
    // Any term may act on a sharing of the wells that hardly any sample has.
    if (model_->wells().size() > 1) least = least.cwiseMax(kLeastSharingSpread);
    of(Part::pairing).setConstant(kLeastOrbitalSpread);
  }
  if (has_configurations(*model_)) {
    if (model_->wells().size() > 1) least = least.cwiseMax(kLeastSharingSpread);
    of(Part::weights).setConstant(kLeastOrbitalSpread);
  }
  const double growth = 1.0 * samples_ / (kFirstSamplesOfMany * parameters_.size());
  return {here, least_curvature(), kFirstRidge / std::sqrt(growth), least};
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

bool Optimizer::has_barely_moved() const {
  return !history_.empty() && !history_.back().undone &&
         history_.back().expected_gain < kSmallStep * least_curvature();
}

double Optimizer::least_variance() const {
  double least = HUGE_VAL;
  for (const Iteration& step : history_) least = std::min(least, step.variance.mean);
  return least;
}

/// Rare samples can promise a gain for ever that no step delivers. So can a particle that a finite
/// well does not bind, as it moves away.
bool Optimizer::has_stalled() const {
  constexpr std::size_t kSteps = 3;
  if (model_->recipe == 1 || history_.size() <= kSteps) return false;
  const bool is_leaving = history_.size() > 2 * kSteps && !start_.has_parts() && model_->escape();
  const auto value = [&](const Iteration& step) {
    return plan_.objective == Objective::energy ? step.energy : step.variance;
  };
  const std::span earlier = std::span(history_).first(history_.size() - kSteps);
  double least_value = HUGE_VAL, least_gain = HUGE_VAL;
  for (const Iteration& step : earlier) {
    if (step.undone) continue;
    least_value = std::min(least_value, value(step).mean + value(step).error);
    least_gain = std::min(least_gain, step.expected_gain);
  }
  const auto is_futile = [&](const Iteration& step) {
    return step.undone || ((is_leaving || step.expected_gain > 0.8 * least_gain) &&
                           value(step).mean + 2 * value(step).error > least_value);
  };
  const bool has_all_samples =
      start_.has_parts() && earlier.back().samples >= kMostSamplesOfMany * parameters_.size();
  return (is_leaving || has_all_samples) &&
         std::ranges::all_of(std::span(history_).last(kSteps), is_futile);
}

bool Optimizer::is_worse(const Estimate& value) const {
  if (!std::isfinite(value.mean + value.error)) return true;
  // The anchor itself may have been a lucky draw, so the retreat is bounded.
  if (anchor_.empty() || undone_in_a_row_ >= 4) return false;
  // Terms that act where few samples are can ruin Ψ there long before the energy shows it.
  const auto anchor = std::find_if(history_.rbegin() + 1, history_.rend(),
                                   [](const Iteration& step) { return !step.undone; });
  if (start_.has_parts() && !lacks_correlation(start_) &&
      history_.back().variance.mean > kMostGrowthOfVariance * anchor->variance.mean) {
    return true;
  }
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

/// Takes `share` of the method's step.
void Optimizer::step(const Landscape& here, const Geometry& geometry, double share) {
  Eigen::VectorXd change = share * damping_ * method_named(plan_.method)(here, geometry, memory_);
  if (!change.allFinite()) change.setZero();
  if (start_.has_parts()) {
    // Noise can give the linear method a false solution, far beyond what the gradient calls for.
    const double cost = change.dot(geometry.curvature * change);
    const double most = 4 * here.gradient.dot(geometry.inverse_curvature * here.gradient);
    if (cost > most) change *= std::sqrt(most / cost);
  }
  // Fluctuations of ln Ψ grow as √N, and so does the change that the samples can vouch for.
  const double radius = 0.25 * std::sqrt(model_->particles);
  change *= std::min(1.0, radius / geometry.distance(change));
  // Alpha and beta are scales: each may at most halve or double, within its range.
  for (const Part part : {Part::alpha, Part::beta}) {
    if (layout_[part].size() == 0) continue;
    const auto k = static_cast<int>(layout_[part].offset);
    const double now = parameters_[k];
    const double reach = std::max(now, part == Part::beta ? 0.05 / model_->length_scale() : 0);
    const auto [low, high] = part == Part::alpha ? kAlphaRange : kBetaRange;
    change[k] = std::clamp(now + std::clamp(change[k], -now / 2, reach), low, high) - now;
  }
  memory_.last_step = from_eigen(change);
  ++memory_.steps;
  parameters_ = from_eigen(to_eigen(parameters_) + change);
  damping_ = std::min(1.0, 1.2 * damping_);
}

void Optimizer::record(const Landscape& measured, std::uint64_t samples) {
  // The terms of the flexible factor span what beta does, flexible orbitals what alpha does, and
  // the many-body factor both. A box has no use for alpha. And beta cannot fall below 0.
  Landscape here = measured;
  const auto alpha = static_cast<int>(layout_[Part::alpha].offset);
  const auto beta = static_cast<int>(layout_[Part::beta].offset);
  if (start_.many_body || start_.orbitals == "flexible" || model_->is_periodic()) hold(here, alpha);
  if (layout_[Part::beta].size() > 0 &&
      (start_.many_body || start_.jastrow == "flexible" ||
       (parameters_[beta] < 0.005 / model_->length_scale() && here.gradient[beta] > 0))) {
    hold(here, beta);
  }
  for (const std::size_t k : held_weights(*model_, start_))
    hold(here, static_cast<int>(layout_[Part::weights].offset + k));
  history_.push_back({parameters_, here.energy, here.variance, samples});
  const Estimate value = plan_.objective == Objective::energy ? here.energy : here.variance;
  if (is_worse(value)) {
    undo();
  } else {
    anchor_ = parameters_;
    anchor_value_ = value;
    undone_in_a_row_ = 0;

    const Geometry geometry = geometry_at(here, kLeastStiffening);
    const double gain = here.gradient.dot(geometry.inverse_curvature * here.gradient) / 2;
    const double noise = geometry.inverse_curvature.cwiseProduct(here.gradient_noise).sum() / 2;
    const double goal = tolerance(here);
    history_.back().expected_gain = gain;
    converged_ = (gain <= goal && noise <= goal / 2) || has_stalled();
    if (!converged_ && start_.has_parts()) {
      // Leaving out the noise's share of each step averages it over the steps.
      step(here, geometry, std::max(1 - noise / gain, 0.0));
    } else if (!converged_) {
      // Far from the minimum, the samples do not tell what nearly redundant directions would do.
      const double remoteness = gain / (least_curvature() * model_->particles);
      const double stiffening = std::clamp(0.1 * remoteness, kLeastStiffening, kMostStiffening);
      step(here, geometry_at(here, stiffening), 1);
    }
    // The gain that noise alone would promise falls as 1/samples.
    if (gain < 4 * noise && noise > goal / 4) {
      // With many parameters, rare samples near nodes make it jump, and would run the count up.
      const double growth = start_.has_parts() ? std::min(4 * noise / goal, 3.0) : 3;
      const bool is_bounded = start_.has_parts() && !lacks_correlation(start_);
      const double wanted = std::min(
          growth * samples, is_bounded ? kMostSamplesOfMany * parameters_.size() : HUGE_VAL);
      samples_ = static_cast<std::uint64_t>(std::min(wanted, most_samples()));
    }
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
