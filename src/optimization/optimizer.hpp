#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "optimization/plan.hpp"
#include "trial/layout.hpp"

namespace driftwalk {

struct Landscape;
struct Geometry;

/// Decides where to measure next, and with how many samples. It samples nothing itself.
class Optimizer {
 public:
  Optimizer(const Model& model, const TrialFunction& start, const OptimizerPlan& plan);

  /// Where to measure next; once finished(), the result.
  TrialFunction trial() const { return layout_.with(start_, parameters_); }
  std::uint64_t samples() const { return samples_; }

  void record(const Landscape& measured, std::uint64_t samples);

  /// Makes this step of the history the result of a search that has finished.
  void settle_on(std::size_t step) { parameters_ = anchor_ = history_[step].parameters; }

  /// Whether chains that were in equilibrium before the last step nearly are after it.
  bool has_barely_moved() const;

  bool converged() const { return converged_; }
  bool finished() const;
  const std::vector<Iteration>& history() const { return history_; }

  /// What to change if it has not converged.
  std::string advice() const;

  template <class Visit>
  void fields(Visit& visit) {
    visit("parameters", parameters_);
    visit("samples", samples_);
    visit("anchor", anchor_);
    visit("anchor_value", anchor_value_);
    visit("damping", damping_);
    visit("undone_in_a_row", undone_in_a_row_);
    visit("memory", memory_);
    visit("history", history_);
    visit("converged", converged_);
  }

 private:
  bool must_stop(double costly_samples) const;
  bool has_stalled() const;
  bool is_worse(const Estimate& value) const;
  void undo();
  void step(const Landscape& here, const Geometry& geometry, double share);
  Geometry geometry_at(const Landscape& here, double stiffening) const;
  double least_curvature() const;
  double most_samples() const;
  double least_variance() const;
  double tolerance(const Landscape& here) const;

  ModelPtr model_;
  TrialFunction start_;
  ParameterLayout layout_;
  OptimizerPlan plan_;
  std::vector<double> parameters_;
  std::uint64_t samples_;
  std::vector<double> anchor_;  // the last parameters that were no worse than those before
  Estimate anchor_value_;
  double damping_ = 1;
  int undone_in_a_row_ = 0;
  MethodMemory memory_;
  std::vector<Iteration> history_;
  bool converged_ = false;
};

}  // namespace driftwalk
