// The commands `run` and `optimize`.

#include <fmt/ranges.h>

#include "drivers/box_summary.hpp"
#include "drivers/excited_summary.hpp"
#include "drivers/job.hpp"
#include "drivers/observables_file.hpp"
#include "drivers/saved_input.hpp"
#include "drivers/summary.hpp"
#include "methods/doubts.hpp"
#include "methods/excess.hpp"
#include "methods/state_search.hpp"
#include "model/box.hpp"
#include "orbitals/states/dot_state.hpp"
#include "trial/validation.hpp"

namespace driftwalk {
namespace {

class RunTask : public Task {
 public:
  explicit RunTask(Job& job)
      : job_(job), writer_(job.add_samples("", job.settings().ensemble.chains, 0)) {}

  void run() override { vmc().run(); }
  void fields(Archive& archive) override { archive("vmc", vmc()); }

  void summarize(Json& summary) override {
    const Model& model = job_.ensemble().model();
    const Settings& settings = job_.settings();
    add_trial(summary, model, job_.ensemble().trial());
    const std::optional<VmcResult> result = vmc().result();
    if (!result) return;
    add_energy(summary, result->energy);
    add_warnings(summary, result->energy.warnings);
    Json scalars = describe(result->observables);
    scalars["virial_ratio"] = result->virial_ratio;
    if (model.is_periodic()) drop_results_of_clouds(scalars);
    summary.update(scalars);
    summary["wells"] = describe(result->wells, model.dim);
    const bool optimizes = settings.command == "optimize";
    add_warnings(summary, doubts_about(model, job_.ensemble().trial(), *result, optimizes));
    if (optimizes)
      summary["trial_error"] =
          variational_excess(model, job_.ensemble().trial(), result->energy.variance);
    // Parameters that the user gives are those of the sharing that they were found for.
    if (!optimizes && settings.defaults.contains("alpha"))
      add_warnings(summary, doubts_about_sharing(model));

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
    Distributions distributions = result->distributions.value_or(Distributions());
    add_formulas(distributions, settings.vmc.observables, result->formulas.estimates);
    add_warnings(summary, result->formulas.warnings);
    if (const Json numbers = describe_numbers(distributions); !numbers.empty())
      summary["observables"] = numbers;
    if (const DensityBatches batches = vmc().asked().density_batches(); !batches.empty()) {
      const DensityResult density = density_result(model, *vmc().asked().density_matrix(), batches);
      add_density(summary, model, density, "variational");
      if (density.warning) add_warnings(summary, {*density.warning});
      distributions.push_back(density.momenta);
    }
    if (job_.world().is_root()) write_observables(job_.directory(), scalars, {{"", distributions}});
  }

 protected:
  Job& job() { return job_; }

 private:
  /// It is made for the system that the ensemble has at the first call.
  Vmc& vmc() {
    if (!vmc_) vmc_.emplace(job_.ensemble(), job_.settings().vmc, writer_);
    return *vmc_;
  }

  Job& job_;
  RowWriter* writer_;
  std::optional<Vmc> vmc_;
};

Json describe_states(const StateSearch& search) {
  const std::vector<TriedState> states = search.ranking();
  Json list = Json::array();
  for (const TriedState& state : states) {
    Json json{{"spin", state.spin}};
    if (!state.occupation.empty()) json["occupation"] = state.occupation;
    if (state.phase > 0) json["phase"] = phase_of(search.model_of(state));
    if (search.model_of(state).angular_momentum) json["angular_momentum"] = state.angular_momentum;
    json["energy"] = describe_energy(state.energy, state.variance, state.samples);
    json["samples"] = state.samples;
    json["trial"] = state.is_best ? "best" : "simple";
    json["may_be_lowest"] = search.rivals(state, states[0]);
    list.push_back(json);
  }
  return list;
}

class OptimizeTask final : public RunTask {
 public:
  explicit OptimizeTask(Job& job) : RunTask(job), settings_(job.settings()) {
    if (settings_.state_search || settings_.candidates.size() > 1) {
      states_.emplace(job.ensemble(), settings_.candidates, settings_.form,
                      settings_.state_search.has_value());
    }
  }

  void run() override {
    if (!has_state()) {
      states_->run();
      search();
      job().ensemble().restart();
    }
    search().run();
    if (job().world().is_root()) write_parameters();
    RunTask::run();
  }

  void fields(Archive& archive) override {
    if (states_) archive("states", *states_);
    if (!has_state()) return;
    archive("search", search());
    if (search().has_trial()) RunTask::fields(archive);
  }

  void summarize(Json& summary) override {
    const Ensemble& ensemble = job().ensemble();
    add_trial(summary, ensemble.model(), ensemble.trial());
    if (has_state() && search().has_trial()) RunTask::summarize(summary);
    summary["method"] = settings_.optimizer.method;
    summary["objective"] = settings_.resolved.at("objective");
    summary["converged"] = has_state() && search().converged();
    summary["optimization_samples"] = 0;
    summary["history"] = Json::array();
    if (has_state()) add_history(summary);
    if (has_state() && ensemble.model().excited && search().has_trial())
      add_lower_states(summary, ensemble.model(), search());
    if (!states_) return;
    summary["states"] = describe_states(*states_);
    if (has_state() && ensemble.model().is_periodic()) {
      if (const auto open = open_shell_warning(ensemble.model())) add_warnings(summary, {*open});
    }
    if (const auto warning = states_->warning()) add_warnings(summary, {*warning});
  }

 private:
  bool has_state() const { return !states_ || states_->finished(); }

  /// It is made once the state is known.
  Ladder& search() {
    if (search_) return *search_;
    if (states_) take_lowest();
    return search_.emplace(job().ensemble(), settings_.vmc.sampling, settings_.optimizer);
  }

  void take_lowest() {
    const TriedState lowest = states_->ranking()[0];
    ModelPtr model = states_->model_of(lowest).shared_from_this();
    TrialFunction trial = states_->wanted_trial(lowest);
    const std::optional<StateLimits>& limits = settings_.state_search;
    if (!limits && !settings_.defaults.contains("alpha") && *model == settings_.model())
      trial = settings_.trial;
    // A closed shell that is the lowest of all has no other state to slide into, and gains from
    // the terms that tell the spins apart.
    if (limits && !limits->spin && !limits->angular_momentum && model->recipe > 1 &&
        trial.has_parts() && is_spin_blind(*model) && !needs_determinant_sum(*model)) {
      System unheld = *model;
      unheld.angular_momentum.reset();
      model = model->changed_to(unheld);
      trial = settings_.form.start_for(*model);
    }
    trial.network = settings_.form.start_for(*model).network;
    job().ensemble().set_model(*model, trial);
  }

  void add_history(Json& summary) {
    const Model& model = job().ensemble().model();
    if (const auto advice = search().advice()) add_warnings(summary, {*advice});
    if (settings_.state_search) add_warnings(summary, cautions(model, search().start()));
    if (summary.contains("energy") && settings_.optimizer.objective == Objective::energy)
      add_warnings(summary, doubts_about(model, search().history(), summary["energy"]));
    std::uint64_t samples = 0;
    for (const Iteration& step : search().history()) {
      const TrialFunction trial = with_parameters(search().start(), step.parameters);
      summary["history"].push_back({{"parameters", describe_parameters(model, trial)},
                                    {"energy", step.energy},
                                    {"variance", step.variance},
                                    {"samples", step.samples},
                                    {"expected_gain", step.expected_gain},
                                    {"undone", step.undone}});
      samples += step.samples;
    }
    summary["optimization_samples"] = samples;
    if (summary.contains("network")) summary["network"]["rounds"] = search().network_rounds();
  }

  /// The system and its optimised trial function, for --parameters.
  void write_parameters() {
    const TrialFunction& trial = job().ensemble().trial();
    const Model& model = job().ensemble().model();
    JobRecord best{"", settings_.of_model, settings_.defaults};
    OptionValues held = parameter_options(trial);
    // The coefficients belong to these, whatever a later release takes to be the newest and best.
    held["recipe"] = std::to_string(model.recipe);
    if (best.options.at("trial") != "simple") held.merge(part_options(trial));
    if (states_) {
      for (const auto& [name, value] : part_options(trial)) {  // those of the first that was tried
        if (best.defaults.erase(name) > 0) best.options.erase(name);
      }
      best.options.erase("coefficients");
      OptionValues state = settings_.state_search ? state_options(model) : OptionValues();
      if (!model.occupation.empty())
        state["occupation"] = fmt::format("{}", fmt::join(model.occupation, ","));
      if (!phase_of(model).empty()) state["phase"] = phase_of(model);
      OptionNames found = found_in(best.options);
      for (const auto& [name, value] : state) {
        if (best.options.emplace(name, value).second) found.insert(name);
      }
      set_found(found, best.options);
    }
    best.options.erase("state");
    for (const auto& [name, value] : held) {
      best.options[name] = value;
      best.defaults.erase(name);
    }
    write_atomically(job().directory() / "parameters.ini",
                     input_file_text("An optimised trial function", best));
  }

  const Settings& settings_;
  std::optional<StateSearch> states_;
  std::optional<Ladder> search_;
};

}  // namespace

std::unique_ptr<Task> make_run_task(Job& job) { return std::make_unique<RunTask>(job); }
std::unique_ptr<Task> make_optimize_task(Job& job) { return std::make_unique<OptimizeTask>(job); }

}  // namespace driftwalk
