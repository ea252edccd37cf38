#include "methods/search.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "methods/roughness.hpp"
#include "model/model.hpp"
#include "optimization/landscape.hpp"
#include "orbitals/states/dot_state.hpp"
#include "trial/defaults.hpp"
#include "trial/layout.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

class GradientRecorder : public Recorder {
 public:
  /// The `lower` states, if any, add their columns to the parameters.
  GradientRecorder(LandscapeBuilder& builder, LowerStates* lower)
      : builder_(builder), lower_(lower) {}

  bool wants_derivatives() const override { return true; }
  bool wants_positions() const override { return lower_ != nullptr; }
  void on_positions(std::size_t /*group*/, std::span<const Lanes> positions) override {
    ratios_ = lower_->ratios(positions);
  }
  void on_steepness(std::size_t /*group*/, const Lanes& steepness) override {
    steepness_ = steepness;
  }
  void on_derivatives(std::size_t group, const Lanes& energy,
                      std::span<const ParameterSample> parameters) override {
    builder_.add(group, steepness_, {energy, with_ratios(parameters, 0)}, imaginary_);
  }
  void on_imaginary_parts(std::size_t /*group*/, const Lanes& energy,
                          std::span<const ParameterSample> parameters) override {
    imaginary_ = {energy, with_ratios(parameters, 1)};
  }
  void end_stretch(std::size_t /*rows*/) override { builder_.end_stretch(); }

 private:
  /// The real or the imaginary part.
  std::span<const ParameterSample> with_ratios(std::span<const ParameterSample> own, int part) {
    if (lower_ == nullptr) return own;
    std::vector<ParameterSample>& all = columns_[part];
    all.assign(own.begin(), own.end());
    for (const LowerStates::Ratios& ratios : ratios_) {
      all.resize(all.size() + kColumnsOfLowerState);
      for (int l = 0; l < kGroupSize; ++l) {
        const std::complex<double> r = ratios[l],
                                   slopes[] = {r, {r.imag(), -r.real()}, std::abs(r)};
        for (int k = 0; k < kColumnsOfLowerState; ++k)
          all.end()[k - kColumnsOfLowerState].slope[l] =
              part == 0 ? slopes[k].real() : slopes[k].imag();
      }
    }
    return all;
  }

  LandscapeBuilder& builder_;
  LowerStates* lower_;
  std::vector<LowerStates::Ratios> ratios_;
  std::vector<ParameterSample> columns_[2];
  Lanes steepness_{};
  SampleParts imaginary_;
};

/// It only has to give the cloud its size.
std::optional<Optimizer> prelude_for(const Model& model, const TrialFunction& start,
                                     const OptimizerPlan& plan) {
  if (!start.has_parts()) return {};
  return Optimizer(model, simple_part(model, start),
                   {.max_iterations = plan.max_iterations, .production_samples = 100});
}

/// The search for a network goes on to move all coefficients, so a rough optimum will do before it.
/// It moves those of fitted orbitals only slowly.
OptimizerPlan own_plan(OptimizerPlan plan, const TrialFunction& start) {
  if (start.network) {
    plan.production_samples =
        std::min(plan.production_samples, start.has_scaled_orbitals() ? 1e4 : 5e4);
    plan.max_iterations = std::max(plan.max_iterations, OptimizerPlan().max_iterations);
  }
  return plan;
}

}  // namespace

Landscape measure_landscape(Ensemble& ensemble, const Leg& leg, Objective objective, double kinetic,
                            LandscapeSums& sums, LowerStates* lower) {
  const std::vector<LowerState> states = lower != nullptr && objective == Objective::energy
                                             ? lower->compare()
                                             : std::vector<LowerState>();
  const std::size_t columns =
      parameter_values(ensemble.trial()).size() + kColumnsOfLowerState * states.size();
  if (sums.samples == 0) {  // also in a checkpoint of format 1, whose measurement starts again
    sums.groups.assign(ensemble.groups().size(), {});
    ensemble.rewind();
  }
  LandscapeBuilder builder(
      {static_cast<int>(columns), objective, leg.energy_offset, ensemble.trial().moves_nodes(),
       ensemble.model().particles, kinetic, ensemble.padded_chains(), ensemble.first_group(),
       product_kernel(ensemble.engine().instruction_set()),
       is_complex(ensemble.model()) && moves_whole(ensemble.model(), ensemble.trial()) &&
           objective == Objective::energy},
      sums, ensemble.team().summing());
  GradientRecorder recorder(builder, states.empty() ? nullptr : lower);
  ensemble.advance(leg, recorder);
  Landscape landscape = builder.finish();
  sums = {.groups = std::vector<GradientSums>(ensemble.groups().size())};
  ensemble.rewind();
  return states.empty() ? landscape : penalized(landscape, states);
}

Search::Search(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan,
               LowerStates* lower)
    : ensemble_(ensemble),
      lower_(lower),
      sampling_(sampling),
      plan_(own_plan(plan, ensemble.trial())),
      start_(without_network(ensemble.trial())),
      prelude_(prelude_for(ensemble.model(), start_, plan_)),
      optimizer_(ensemble.model(), start_, plan_),
      warmup_(new_warmup({})),
      sums_{.groups = std::vector<GradientSums>(ensemble.groups().size())},
      playoff_(ensemble, sampling, plan_) {
  if (ensemble.trial().network) network_.emplace(ensemble, sampling, plan, lower);
}

Warmup Search::new_warmup(std::optional<double> first_step) const {
  return {ensemble_.model(), start_, sampling_, 1024, first_step};
}

void Search::run(Optimizer& optimizer, Objective objective) {
  while (!optimizer.finished()) {
    ensemble_.set_trial(optimizer.trial());
    const std::uint64_t chains = ensemble_.padded_chains();
    // With many chains, a full warm-up after each step would cost far more than the measurement.
    if (optimizer.has_barely_moved() && ensemble_.model().tuning().shortens_warmups)
      warmup_.limit_rounds(optimizer.samples() / chains / 2);
    ensemble_.warm_up(warmup_);
    const std::uint64_t sweeps =
        std::max(divide_up(optimizer.samples(), chains), warmup_.sweeps() / 4 + 1);
    const Leg leg{warmup_.move(), sweeps, sweeps, 0, ensemble_.energy_shift(warmup_)};
    const double kinetic = warmup_.last_round().mean[column::kinetic];
    optimizer.record(measure_landscape(ensemble_, leg, objective, kinetic, sums_, lower_),
                     sweeps * chains);
    warmup_ = new_warmup(warmup_.move().step);
  }
}

void Search::run() {
  ensemble_.supervisor().enter(Phase::optimization);
  const Model& model = ensemble_.model();
  if (prelude_ && !prelude_->finished()) {
    run(*prelude_, Objective::energy);
    // Coefficients from another system may be far worse than none, or leave Ψ unbounded.
    const TrialFunction simple = prelude_->trial();
    const bool is_warm =
        parameter_values(start_) !=
            with_zero_parts(model, start_, parameter_values(simple_part(model, start_))) &&
        roughness(ensemble_, start_) < roughness(ensemble_, simple);
    if (!is_warm) {
      optimizer_ = Optimizer(
          model, with_parameters(start_, with_zero_parts(model, start_, parameter_values(simple))),
          plan_);
    }
  }
  run(optimizer_, plan_.objective);
  if (model.recipe > 1 && plan_.objective == Objective::energy)
    optimizer_.settle_on(playoff_.run(start_, optimizer_.history()));
  ensemble_.set_trial(optimizer_.trial());
  if (!network_) return;
  const auto found = std::ranges::find(optimizer_.history(), parameter_values(optimizer_.trial()),
                                       &Iteration::parameters);
  network_->run(optimizer_.trial(), *found);
}

bool Search::converged() const {
  return network_ ? network_->optimizer().converged() : optimizer_.converged();
}

std::optional<std::string> Search::advice() const {
  if (converged()) return {};
  if (!network_) return optimizer_.finished() ? std::optional(optimizer_.advice()) : std::nullopt;
  if (!network_->optimizer().finished()) return {};
  return "the network was still gaining when its search ended; repeat it with a higher "
         "--max-iterations, or go on from its result with --parameters";
}

std::vector<Iteration> Search::history() const {
  std::vector<Iteration> steps = prelude_ ? prelude_->history() : std::vector<Iteration>();
  for (Iteration& step : steps)
    step.parameters = with_zero_parts(ensemble_.model(), start_, step.parameters);
  steps.insert(steps.end(), optimizer_.history().begin(), optimizer_.history().end());
  if (network_) {
    const std::vector<Iteration>& rounds = network_->optimizer().history();
    steps.insert(steps.end(), rounds.begin(), rounds.end());
  }
  return steps;
}

}  // namespace driftwalk
