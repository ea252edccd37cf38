#include "optimization/network_optimizer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <stdexcept>

#include "trial/network_layout.hpp"
#include "trial/pairing.hpp"

namespace driftwalk {
namespace {

constexpr std::size_t kLeastRounds = 4;
constexpr double kFirstRate = 0.1;           // in the system's shortest time
constexpr double kFirstLongest = 0.15;       // in the parameters' units
constexpr double kHalvingSteps = 1000;       // after so many, both have halved
constexpr double kAveragedShare = 1.0 / 12;  // about so much of the search is in its result
constexpr double kLongestSearch = 3;         // in the samples of the run that follows

std::vector<float> step_units(const Model& model, const ParameterLayout& layout) {
  std::vector<float> units;
  for (const WeightBlock& block : weight_blocks(model)) {
    units.insert(units.end(), static_cast<std::size_t>(block.rows) * kChannels,
                 static_cast<float>(5 * block.size));
  }
  for (const ParameterBlock& block : layout.blocks()) {
    // The many-body factor spans what alpha and beta do. It can also undo most changes of fitted
    // orbitals, and the two would drift apart.
    const bool is_held = block.part == Part::alpha || block.part == Part::beta;
    const bool may_drift =
        block.part == Part::orbitals || (block.part == Part::pairing && has_fitted_orbitals(model));
    units.insert(units.end(), block.size(),
                 static_cast<float>(is_held     ? 0
                                    : may_drift ? 0.15
                                                : 0.5));
  }
  return units;
}

double mean_of_steps(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Successive steps are correlated, so the error is from ten blocks of them.
Estimate estimate_of_steps(std::span<const double> values) {
  constexpr std::size_t kBlocks = 10;
  const std::size_t length = values.size() / kBlocks;
  const double mean = mean_of_steps(values);
  double scatter = 0;
  for (std::size_t b = 0; b < kBlocks; ++b)
    scatter += std::pow(mean_of_steps(values.subspan(b * length, length)) - mean, 2);
  return {mean, std::sqrt(scatter / (kBlocks * (kBlocks - 1)))};
}

}  // namespace

NetworkOptimizer::NetworkOptimizer(const Model& model, const TrialFunction& form,
                                   const OptimizerPlan& plan)
    : model_(model.shared_from_this()),
      form_(form),
      layout_(model, form),
      plan_(plan),
      weights_(weight_count(model)),
      units_(step_units(model, layout_)) {}

void NetworkOptimizer::begin(const TrialFunction& start) {
  const std::vector<float> weights = weights_of(*model_, start);
  parameters_.assign(weights.begin(), weights.end());
  for (const double value : layout_.values(start)) parameters_.push_back(value);
  average_ = parameters_;
  direction_.assign(units_.size(), 0);
}

TrialFunction NetworkOptimizer::trial_at(const std::vector<double>& parameters) const {
  const auto border = parameters.begin() + static_cast<std::ptrdiff_t>(weights_);
  TrialFunction trial = layout_.with(form_, {border, parameters.end()});
  trial.weights.resize(weights_);
  std::transform(parameters.begin(), border, trial.weights.begin(),
                 [](double weight) { return static_cast<float>(weight); });
  return trial;
}

void NetworkOptimizer::record(Batch& batch, const GramShare& share) {
  constexpr double kRuinousSpread = 3;
  constexpr std::uint64_t kMemory = 20;
  const TamedEnergies tamed(batch, model_->particles, form_.moves_nodes());
  const double ceiling =
      steps_ == 0 ? HUGE_VAL : kRuinousSpread * std::sqrt(caution_) * usual_spread_;
  if (!(tamed.spread <= ceiling) || !update_direction(batch, tamed, units_, share, direction_))
    return retreat();

  const double memory = static_cast<double>(std::min(steps_ + 1, kMemory));
  usual_spread_ += (tamed.spread - usual_spread_) / memory;
  round_energies_.push_back(tamed.energy);
  round_variances_.push_back(tamed.variance);
  step();
  if (steps_ == kMemory) least_spread_ = usual_spread_;
  if (round_energies_.size() == kStepsOfRound) end_round(tamed.weights.size());
}

/// A step is one of imaginary time, within a limit on its length.
void NetworkOptimizer::step() {
  const double decay = caution_ * brake_ * (1 + static_cast<double>(steps_) / kHalvingSteps);
  const double rate = kFirstRate * model_->shortest_time() / decay;
  double square = 0;
  for (const float along : direction_) square += along * along;
  const double factor = std::min(rate, kFirstLongest / decay / std::sqrt(square + 1e-300));
  const double share = 1 / (1 + static_cast<double>(steps_) * kAveragedShare);
  for (std::size_t k = 0; k < parameters_.size(); ++k) {
    parameters_[k] += factor * units_[k] * direction_[k];
    average_[k] += share * (parameters_[k] - average_[k]);
  }
  caution_ = 1 + 0.995 * (caution_ - 1);
  ++steps_;
}

/// A batch may also look ruined by chance, or because its chains still stand where a bad step has
/// sent them. So caution raises the ceiling too.
void NetworkOptimizer::retreat() {
  constexpr double kHopeless = 1e12;
  parameters_ = average_;
  std::ranges::fill(direction_, 0.0F);
  caution_ *= 2;
  if (caution_ > kHopeless) {
    throw std::runtime_error(
        "the local energy is not finite in the search for the network; run 'driftwalk check' on "
        "this system, or use --trial best");
  }
}

/// The squared error of a run after one sample. Its tails, which the search tames, are most of it.
double NetworkOptimizer::noise_of_run() const { return 10 * history_.back().variance.mean; }

double NetworkOptimizer::error_of_run() const {
  return std::max(std::sqrt(noise_of_run() / plan_.production_samples), plan_.target_error);
}

double NetworkOptimizer::most_samples() const {
  return kLongestSearch * noise_of_run() / std::max(std::pow(error_of_run(), 2), 1e-300);
}

double NetworkOptimizer::progress() const {
  if (history_.empty()) return 0;
  const double rounds =
      std::clamp(most_samples() / static_cast<double>(history_[0].samples), 1.0 * kLeastRounds,
                 std::max(1.0 * kLeastRounds, 1.0 * plan_.max_iterations));
  return std::min(static_cast<double>(steps_) / (rounds * kStepsOfRound), 1.0);
}

/// The variance shows a gain long before the energy does. What the second half of the search has
/// gained stands for what is left.
void NetworkOptimizer::end_round(std::size_t batch_size) {
  const auto border = average_.begin() + static_cast<std::ptrdiff_t>(weights_);
  Iteration& now = history_.emplace_back(Iteration{{border, average_.end()},
                                                   estimate_of_steps(round_energies_),
                                                   estimate_of_steps(round_variances_),
                                                   batch_size * kStepsOfRound});
  round_energies_.clear();
  round_variances_.clear();
  // Steps that are too long for the stiffest modes keep those stirred up.
  if (usual_spread_ > 1.15 * least_spread_) brake_ *= 2;
  least_spread_ = std::min(usual_spread_, 1.1 * least_spread_);

  const std::size_t rounds = history_.size(), window = 1 + rounds / 8;
  const auto variance_before = [&](std::size_t end) {
    double sum = 0;
    for (std::size_t k = end - window; k < end; ++k) sum += history_[k].variance.mean;
    return sum / static_cast<double>(window);
  };
  // Dots of 6 and 12 electrons gain about a fifth of the fall in their variance, over ω. The
  // Tuning of a box has the excitations of such a trial function already.
  const double excitation =
      (model_->is_periodic() ? 1 : 5) * model_->tuning().excitation / model_->relaxation_time();
  const double fall =
      rounds < 2 ? now.variance.mean : variance_before(rounds / 2) - variance_before(rounds);
  now.expected_gain = std::max(fall, 0.0) / excitation;
  const double goal = std::max(error_of_run() / 2, 1e-9 * excitation);
  converged_ =
      rounds >= kLeastRounds &&
      (now.expected_gain <= goal || static_cast<double>(rounds * now.samples) >= most_samples());
}

}  // namespace driftwalk
