// The commands `run` and `optimize`.

#include "drivers/job.hpp"
#include "drivers/saved_input.hpp"
#include "drivers/summary.hpp"
#include "io/hdf5.hpp"
#include "methods/search.hpp"

namespace driftwalk {
namespace {

void write_histogram(Hdf5Writer& file, const std::string& name, const Histogram& histogram,
                     int axes) {
  if (histogram.values.empty()) return;
  std::vector<double> means, errors;
  for (const Estimate& value : histogram.values) {
    means.push_back(value.mean);
    errors.push_back(value.error);
  }
  const std::vector<std::uint64_t> shape(axes, histogram.edges.size() - 1);
  file.write(name + "/edges", histogram.edges, {histogram.edges.size()});
  file.write(name + "/mean", means, shape);
  file.write(name + "/error", errors, shape);
}

void write_observables(const fs::path& path, const Json& scalars, const VmcResult& result) {
  Hdf5Writer file(path);
  file.set_attribute("format_version", std::uint64_t{kFormatVersion});
  for (const auto& item : scalars.items()) {
    const Estimate value = item.value();
    file.write(item.key() + "/mean", {&value.mean, 1}, {});
    file.write(item.key() + "/error", {&value.error, 1}, {});
  }
  if (result.distributions) {
    write_histogram(file, "radial_density", result.distributions->radial_density, 1);
    write_histogram(file, "pair_distribution", result.distributions->pair_distance, 1);
    write_histogram(file, "density_map", result.distributions->density_map, 2);
  }
  file.commit();
}

class RunTask : public Task {
 public:
  explicit RunTask(Job& job)
      : job_(job),
        vmc_(job.ensemble(), job.settings().vmc,
             job.add_samples("", job.settings().ensemble.chains, 0)) {}

  void run() override { vmc_.run(); }
  void fields(Archive& archive) override { archive("vmc", vmc_); }

  void summarize(Json& summary) override {
    summary["parameters"] =
        describe_parameters(job_.settings().ensemble.system, job_.ensemble().trial());
    const std::optional<VmcResult> result = vmc_.result();
    if (!result) return;
    add_energy(summary, result->energy);
    add_warnings(summary, result->energy.warnings);
    Json scalars = describe(result->observables);
    scalars["virial_ratio"] = result->virial_ratio;
    summary.update(scalars);

    const Move& move = result->move;
    const bool langevin = move.sampler == Sampler::langevin;
    summary["sampler"] = langevin ? "langevin" : "metropolis";
    summary["time_step"] = langevin ? Json(move.step) : Json();
    if (langevin) {
      summary["friction"] = std::isinf(move.friction) ? Json("inf") : Json(move.friction);
    } else {
      summary["step_length"] = move.step;
    }
    summary["acceptance"] = result->acceptance;
    summary["warmup_sweeps"] = result->warmup_sweeps;
    summary["bin_size"] = result->bin;
    scalars["energy"] = static_cast<const Estimate&>(result->energy);
    if (job_.world().is_root())
      write_observables(job_.directory() / "observables.h5", scalars, *result);
  }

 protected:
  Job& job() { return job_; }

 private:
  Job& job_;
  Vmc vmc_;
};

class OptimizeTask final : public RunTask {
 public:
  explicit OptimizeTask(Job& job)
      : RunTask(job),
        search_(job.ensemble(), job.settings().vmc.sampling, job.settings().optimizer) {}

  void run() override {
    search_.run();
    if (job().world().is_root()) write_parameters();
    RunTask::run();
  }

  void fields(Archive& archive) override {
    archive("search", search_);
    RunTask::fields(archive);
  }

  void summarize(Json& summary) override {
    RunTask::summarize(summary);
    const Settings& settings = job().settings();
    const Optimizer& optimizer = search_.optimizer();
    summary["method"] = settings.optimizer.method;
    summary["objective"] = settings.resolved.at("objective");
    summary["converged"] = optimizer.converged();
    if (optimizer.finished() && !optimizer.converged()) add_warnings(summary, {optimizer.advice()});
    std::uint64_t samples = 0;
    Json history = Json::array();
    for (const Iteration& step : search_.history()) {
      const TrialFunction trial = with_parameters(settings.trial, step.parameters);
      history.push_back({{"parameters", describe_parameters(settings.ensemble.system, trial)},
                         {"energy", step.energy},
                         {"variance", step.variance},
                         {"samples", step.samples},
                         {"expected_gain", step.expected_gain},
                         {"undone", step.undone}});
      samples += step.samples;
    }
    summary["optimization_samples"] = samples;
    summary["history"] = history;
  }

 private:
  /// The system and its optimised trial function, for --parameters.
  void write_parameters() {
    JobRecord best{"", job().settings().model, job().settings().defaults};
    for (const auto& [name, value] : parameter_options(job().ensemble().trial())) {
      best.options[name] = value;
      best.defaults.erase(name);
    }
    // The coefficients belong to these parts, whatever a later release takes to be the best.
    if (best.options.at("trial") == "best") {
      for (const char* name : kTrialParts) best.defaults.erase(name);
    }
    write_atomically(job().directory() / "parameters.ini",
                     input_file_text("An optimised trial function", best));
  }

  Search search_;
};

}  // namespace

std::unique_ptr<Task> make_run_task(Job& job) { return std::make_unique<RunTask>(job); }
std::unique_ptr<Task> make_optimize_task(Job& job) { return std::make_unique<OptimizeTask>(job); }

}  // namespace driftwalk
