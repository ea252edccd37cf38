#pragma once

#include <cstdint>
#include <vector>

#include "optimization/plan.hpp"
#include "optimization/spring.hpp"
#include "trial/layout.hpp"

namespace driftwalk {

/// Steers thousands of small steps in the network's weights and the other coefficients. It samples
/// nothing itself. The steps come in rounds, each of which is one entry of the history.
class NetworkOptimizer {
 public:
  static constexpr int kStepsOfRound = 200;

  NetworkOptimizer(const Model& model, const TrialFunction& form, const OptimizerPlan& plan);

  void begin(const TrialFunction& start);
  bool has_begun() const { return !parameters_.empty(); }

  /// The columns of a Batch: the weights, and then those of parameter_names().
  int parameters() const { return static_cast<int>(units_.size()); }

  /// Where to sample next.
  TrialFunction trial() const { return trial_at(parameters_); }
  /// The mean of the last steps, which has less noise than any of them.
  TrialFunction result() const { return trial_at(average_); }

  void record(Batch& batch, const GramShare& share);

  std::uint64_t steps() const { return steps_; }
  bool converged() const { return converged_; }
  bool finished() const { return converged_ || std::ssize(history_) >= plan_.max_iterations; }
  const std::vector<Iteration>& history() const { return history_; }
  /// About the share of the search that is done, if it takes all the steps that it may.
  double progress() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("parameters", parameters_);
    visit("average", average_);
    visit("direction", direction_);
    visit("steps", steps_);
    visit("caution", caution_);
    visit("brake", brake_);
    visit("least_spread", least_spread_);
    visit("usual_spread", usual_spread_);
    visit("round_energies", round_energies_);
    visit("round_variances", round_variances_);
    visit("history", history_);
    visit("converged", converged_);
  }

 private:
  TrialFunction trial_at(const std::vector<double>& parameters) const;
  void step();
  void retreat();
  void end_round(std::size_t batch_size);
  double noise_of_run() const;
  double error_of_run() const;
  double most_samples() const;

  ModelPtr model_;
  TrialFunction form_;
  ParameterLayout layout_;
  OptimizerPlan plan_;
  std::size_t weights_;
  std::vector<float> units_;  // of each parameter's steps; 0 holds it

  std::vector<double> parameters_;
  std::vector<double> average_;
  std::vector<float> direction_;
  std::uint64_t steps_ = 0;
  double caution_ = 1;  // divides the steps after a retreat
  double brake_ = 1;    // and this for good, after a round that did harm
  double least_spread_ = 0;
  double usual_spread_ = 0;
  std::vector<double> round_energies_;  // of each step
  std::vector<double> round_variances_;
  std::vector<Iteration> history_;
  bool converged_ = false;
};

}  // namespace driftwalk
