#include "methods/search.hpp"

#include <algorithm>

#include "optimization/landscape.hpp"

namespace driftwalk {
namespace {

class GradientRecorder : public Recorder {
 public:
  GradientRecorder(LandscapeBuilder& builder, std::vector<GradientSums>& sums)
      : builder_(builder), sums_(sums) {}

  bool wants_derivatives() const override { return true; }
  void on_derivatives(std::size_t group, const Lanes& energy,
                      std::span<const ParameterSample> parameters) override {
    builder_.add(energy, parameters, sums_[group]);
  }

 private:
  LandscapeBuilder& builder_;
  std::vector<GradientSums>& sums_;
};

}  // namespace

Landscape measure_landscape(Ensemble& ensemble, const Leg& leg, Objective objective,
                            std::vector<GradientSums>& sums) {
  const int parameters = static_cast<int>(parameter_values(ensemble.trial()).size());
  LandscapeBuilder builder(parameters, objective, leg.shift);
  sums.resize(ensemble.groups().size());
  GradientRecorder recorder(builder, sums);
  ensemble.advance(leg, recorder);

  ExactSums moments = builder.tally_moments(sums);
  ensemble.team().sum(moments);
  builder.set_moments(moments);
  ExactSums scatter = builder.tally_scatter(sums);
  ensemble.team().sum(scatter);
  sums.assign(sums.size(), {});
  ensemble.rewind();
  return builder.finish(scatter);
}

Search::Search(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan)
    : ensemble_(ensemble),
      sampling_(sampling),
      objective_(plan.objective),
      optimizer_(ensemble.plan().system, ensemble.trial(), plan),
      warmup_(new_warmup({})),
      sums_(ensemble.groups().size()) {}

Warmup Search::new_warmup(std::optional<double> first_step) const {
  return {ensemble_.plan().system, sampling_, 1024, first_step};
}

void Search::run() {
  ensemble_.supervisor().enter(Phase::optimization);
  while (!optimizer_.finished()) {
    ensemble_.set_trial(optimizer_.trial());
    ensemble_.warm_up(warmup_);
    const std::uint64_t chains = ensemble_.padded_chains();
    const std::uint64_t sweeps =
        std::max(divide_up(optimizer_.samples(), chains), warmup_.sweeps() / 4 + 1);
    const Leg leg{warmup_.move(), sweeps, sweeps, 0, ensemble_.energy_shift(warmup_)};
    optimizer_.record(measure_landscape(ensemble_, leg, objective_, sums_), sweeps * chains);
    warmup_ = new_warmup(warmup_.move().step);
  }
  ensemble_.set_trial(optimizer_.trial());
}

}  // namespace driftwalk
