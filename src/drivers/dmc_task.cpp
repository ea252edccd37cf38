// The command `dmc`.

#include <fmt/format.h>

#include "drivers/job.hpp"
#include "drivers/observables_file.hpp"
#include "drivers/summary.hpp"
#include "methods/doubts.hpp"

namespace driftwalk {
namespace {

std::vector<RowWriter*> add_series(Job& job) {
  std::vector<RowWriter*> writers;
  for (const double time_step : job.settings().dmc.time_steps) {
    writers.push_back(job.add_samples(fmt::format("step-{:02}-", writers.size()),
                                      groups_for(job.settings().ensemble.chains), time_step));
  }
  return writers;
}

Json describe_point(const PopulationResult& point) {
  Json json = describe_population(point.time_step, point.energy);
  json.update({{"effective_time_step", point.effective_step},
               {"acceptance", point.acceptance},
               {"equilibration_steps", point.equilibration_steps},
               {"population_bias", point.population_bias},
               {"clipped_weights", point.clipped},
               {"stuck_walkers", point.stuck},
               {"population_swings", point.swings},
               {"mixed", describe(point.mixed)}});
  return json;
}

/// Each mixed estimate, holding the other two of its name.
Json with_estimators(const Json& mixed, const Json& variational, const Json& extrapolated) {
  Json all;
  for (const auto& item : extrapolated.items()) {
    Json& entry = all[item.key()] = mixed[item.key()];
    entry["estimator"] = "mixed";
    entry["variational"] = variational[item.key()];
    entry["extrapolated"] = item.value();
  }
  return all;
}

class DmcTask final : public Task {
 public:
  explicit DmcTask(Job& job)
      : job_(job),
        settings_(job.settings()),
        ensemble_(job.ensemble()),
        dmc_(job.ensemble(), settings_.dmc, add_series(job)) {}

  void run() override { dmc_.run(); }
  void fields(Archive& archive) override { archive("dmc", dmc_); }

  void summarize(Json& summary) override {
    summary["parameters"] = describe_parameters(settings_.model(), ensemble_.trial());
    if (dmc_.search()) {
      std::uint64_t samples = 0;
      for (const Iteration& step : dmc_.search()->history()) samples += step.samples;
      summary["optimization_samples"] = samples;
    }
    summary["walkers"] = settings_.ensemble.chains;
    summary["points"] = Json::array();
    const std::optional<DmcResult> result = dmc_.result();
    if (!result) return;
    for (const PopulationResult& point : result->points)
      summary["points"].push_back(describe_point(point));
    add_zero_step_energy(summary, *result);
    summary["time_step"] = result->fit ? 0 : result->points[0].time_step;
    summary["acceptance"] = result->points.back().acceptance;
    summary["variational_energy"] = static_cast<const Estimate&>(result->variational.energy);
    const Model& model = settings_.model();
    summary["wells"] = describe(result->variational.wells, model.dim);
    add_warnings(summary, doubts_about(model, ensemble_.trial(), result->variational, false));
    if (dmc_.search()) add_warnings(summary, doubts_about_sharing(model));

    summary.update(with_estimators(describe(result->mixed),
                                   describe(result->variational.observables),
                                   describe(result->extrapolated)));
    add_histograms(*result, summary);
  }

 private:
  void add_histograms(const DmcResult& result, Json& summary) {
    if (!result.mixed_distributions || !result.variational.distributions) return;
    const Distributions &mixed = *result.mixed_distributions,
                        &variational = *result.variational.distributions;
    const Distributions best = extrapolated(mixed, variational);
    for (const Distribution& distribution : best) {
      if (distribution.warning) add_warnings(summary, {*distribution.warning});
    }
    if (const Json numbers = describe_numbers(best); !numbers.empty()) {
      summary["observables"] =
          with_estimators(describe_numbers(mixed), describe_numbers(variational), numbers);
    }
    if (!job_.world().is_root()) return;
    Json scalars = describe(result.extrapolated);
    scalars["energy"] = result.energy;
    write_observables(job_.directory(), scalars,
                      {{"", best}, {"mixed", mixed}, {"variational", variational}});
  }

  Job& job_;
  const Settings& settings_;
  const Ensemble& ensemble_;
  Dmc dmc_;
};

}  // namespace

std::unique_ptr<Task> make_dmc_task(Job& job) { return std::make_unique<DmcTask>(job); }

}  // namespace driftwalk
