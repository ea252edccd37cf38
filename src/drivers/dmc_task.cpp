// The command `dmc`.

#include <fmt/format.h>

#include "drivers/dmc_summary.hpp"
#include "drivers/job.hpp"
#include "drivers/observables_file.hpp"
#include "drivers/summary.hpp"
#include "drivers/walkers_file.hpp"
#include "methods/doubts.hpp"
#include "methods/excess.hpp"

namespace driftwalk {
namespace {

DmcWriters add_series(Job& job) {
  const Settings& settings = job.settings();
  DmcWriters writers;
  for (const double time_step : settings.dmc.time_steps) {
    writers.steps.push_back(job.add_samples(fmt::format("step-{:02}-", writers.steps.size()),
                                            groups_for(settings.ensemble.chains), time_step));
  }
  if (settings.dmc.route != Route::branching) {
    writers.variational = job.add_samples(
        kVariationalFolder, path_walkers(settings.dmc.route, settings.ensemble.chains), 0);
  }
  return writers;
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
    add_trial(summary, settings_.model(), ensemble_.trial());
    if (dmc_.search()) {
      std::uint64_t samples = 0;
      for (const Iteration& step : dmc_.search()->history()) samples += step.samples;
      summary["optimization_samples"] = samples;
    }
    summary["walkers"] = settings_.ensemble.chains;
    summary["points"] = Json::array();
    const std::optional<DmcResult> result = dmc_.result();
    if (!result) return;
    const Model& model = settings_.model();
    add_dmc_result(summary, model, settings_.dmc.observables, *result);
    add_warnings(summary, doubts_about(model, ensemble_.trial(), result->variational, false));
    summary["trial_error"] =
        projected_excess(model, ensemble_.trial(), result->variational.energy.variance);
    if (model.excited.value_or(0) > 0) {
      add_warnings(summary, {"for an excited state, DMC gives the lowest energy that has the trial "
                             "function's nodes, which is no upper bound and may lie on either side "
                             "of the exact one; take its distance from the VMC energy as its "
                             "uncertainty"});
    }
    if (dmc_.search()) add_warnings(summary, doubts_about_sharing(model));
    const StoredWalkers walkers = dmc_.walkers();
    if (!job_.world().is_root()) return;
    write_distributions(*result);
    if (walkers.weights.empty()) return;
    if (may_write_walkers(job_.directory())) return write_walkers(job_.directory(), model, walkers);
    add_warnings(summary, {"walkers.h5 is damaged or is not this job's, and is left as it is; move "
                           "it away, and resume the job"});
  }

 private:
  void write_distributions(const DmcResult& result) {
    const DistributionSets sets = distribution_sets(settings_.dmc.observables, result);
    if (sets[0].second.empty()) return;
    Json scalars = describe(result.extrapolated);
    scalars["energy"] = result.energy;
    write_observables(job_.directory(), scalars, sets);
  }

  Job& job_;
  const Settings& settings_;
  const Ensemble& ensemble_;
  Dmc dmc_;
};

}  // namespace

std::unique_ptr<Task> make_dmc_task(Job& job) { return std::make_unique<DmcTask>(job); }

}  // namespace driftwalk
