#include "methods/search.hpp"

#include <algorithm>
#include <cmath>

#include "model/model.hpp"
#include "optimization/landscape.hpp"
#include "orbitals/states/dot_state.hpp"
#include "trial/layout.hpp"

namespace driftwalk {
namespace {

class GradientRecorder : public Recorder {
 public:
  explicit GradientRecorder(LandscapeBuilder& builder) : builder_(builder) {}

  bool wants_derivatives() const override { return true; }
  void on_steepness(std::size_t /*group*/, const Lanes& steepness) override {
    steepness_ = steepness;
  }
  void on_derivatives(std::size_t group, const Lanes& energy,
                      std::span<const ParameterSample> parameters) override {
    builder_.add(group, steepness_, {energy, parameters}, imaginary_);
  }
  void on_imaginary_parts(std::size_t /*group*/, const Lanes& energy,
                          std::span<const ParameterSample> parameters) override {
    imaginary_ = {energy, parameters};
  }
  void end_stretch(std::size_t /*rows*/) override { builder_.end_stretch(); }

 private:
  LandscapeBuilder& builder_;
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

/// The mean absolute deviation of a trial function's local energy, where the chains stand.
double roughness(Ensemble& ensemble, const TrialFunction& trial) {
  Engine engine(ensemble.model(), trial, ensemble.engine().instruction_set());
  std::vector<double> energies;
  for (const ChainGroup& group : ensemble.groups()) {
    const Evaluation local = engine.evaluate(group);
    for (int l = 0; l < kGroupSize; ++l) energies.push_back(local.local_energy(l));
  }
  const auto mean_of = [&](const auto& function) {
    ExactSums sum(1);
    for (const double energy : energies) sum.add(0, function(energy));
    ensemble.team().sum(sum);
    return sum.values()[0] / static_cast<double>(ensemble.padded_chains());
  };
  const double mean = mean_of([](double energy) { return energy; });
  return mean_of([&](double energy) { return std::abs(energy - mean); });
}

}  // namespace

Landscape measure_landscape(Ensemble& ensemble, const Leg& leg, Objective objective, double kinetic,
                            LandscapeSums& sums) {
  if (sums.samples == 0) {  // also in a checkpoint of format 1, whose measurement starts again
    sums.groups.assign(ensemble.groups().size(), {});
    ensemble.rewind();
  }
  LandscapeBuilder builder(
      {static_cast<int>(parameter_values(ensemble.trial()).size()), objective, leg.energy_offset,
       ensemble.trial().moves_nodes(), ensemble.model().particles, kinetic,
       ensemble.padded_chains(), ensemble.first_group(),
       product_kernel(ensemble.engine().instruction_set()),
       is_complex(ensemble.model()) && objective == Objective::energy},
      sums, ensemble.team().summing());
  GradientRecorder recorder(builder);
  ensemble.advance(leg, recorder);
  Landscape landscape = builder.finish();
  sums = {.groups = std::vector<GradientSums>(ensemble.groups().size())};
  ensemble.rewind();
  return landscape;
}

Search::Search(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan)
    : ensemble_(ensemble),
      sampling_(sampling),
      plan_(plan),
      start_(ensemble.trial()),
      prelude_(prelude_for(ensemble.model(), start_, plan)),
      optimizer_(ensemble.model(), start_, plan),
      warmup_(new_warmup({})),
      sums_{.groups = std::vector<GradientSums>(ensemble.groups().size())},
      playoff_(ensemble, sampling, plan) {}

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
    optimizer.record(measure_landscape(ensemble_, leg, objective, kinetic, sums_), sweeps * chains);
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
}

std::vector<Iteration> Search::history() const {
  std::vector<Iteration> steps = prelude_ ? prelude_->history() : std::vector<Iteration>();
  for (Iteration& step : steps)
    step.parameters = with_zero_parts(ensemble_.model(), start_, step.parameters);
  steps.insert(steps.end(), optimizer_.history().begin(), optimizer_.history().end());
  return steps;
}

}  // namespace driftwalk
