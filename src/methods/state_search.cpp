#include "methods/state_search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "trial/defaults.hpp"
#include "trial/layout.hpp"
#include "trial/network_layout.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kFirstSamples = 10'000;
constexpr std::uint64_t kMostSamples = 600'000;

/// How far a variational energy lies above its state's, in units of variance / energy scale.
constexpr Range kBiasOfSimple{0.15, 0.5};
constexpr Range kBiasOfBest{0.1, 0.25};

/// Wells or nuclei that lie far apart have excitations far below the energy scale.
constexpr double kMoreBiasWithBarriers = 5;

constexpr std::array<std::string_view, 3> kPhases{"", "liquid", "crystal"};

Range bias_of(const TriedState& state) { return state.is_best ? kBiasOfBest : kBiasOfSimple; }

double noise_between(const TriedState& a, const TriedState& b) {
  return 3 * std::hypot(a.energy.error, b.energy.error);
}

}  // namespace

std::string phase_of(const System& system) {
  return system.texts.contains("phase") ? system.text("phase") : "";
}

std::string state_label(std::optional<int> angular_momentum, std::optional<int> spin,
                        const std::vector<int>& occupation, const std::string& phase) {
  std::vector<std::string> parts;
  if (angular_momentum) parts.push_back(fmt::format("L = {}", *angular_momentum));
  if (spin) {
    parts.push_back(*spin % 2 == 0 ? fmt::format("S = {}", std::abs(*spin) / 2)
                                   : fmt::format("S = {}/2", std::abs(*spin)));
  }
  if (!occupation.empty()) parts.push_back(fmt::format("wells {}", fmt::join(occupation, ",")));
  if (!phase.empty()) parts.push_back(phase);
  return parts.empty() ? "any sharing" : fmt::format("{}", fmt::join(parts, ", "));
}

StateSearch::StateSearch(Ensemble& ensemble, std::vector<ModelPtr> candidates, TrialForm wanted,
                         bool must_decide)
    : ensemble_(ensemble),
      model_(ensemble.plan().model),
      candidates_(std::move(candidates)),
      wanted_(std::move(wanted)),
      must_decide_(must_decide) {}

System StateSearch::system_of(const TriedState& state) const {
  System system = *candidates_[0];
  system.spin = state.spin;
  if (system.angular_momentum) system.angular_momentum = state.angular_momentum;
  if (!state.occupation.empty()) system.occupation = state.occupation;
  system.texts.erase("phase");
  if (state.phase > 0) system.texts["phase"] = kPhases.at(state.phase);
  return system;
}

const Model* StateSearch::find(const TriedState& state) const {
  for (const std::vector<ModelPtr>* models : {&candidates_, &strays_}) {
    for (const ModelPtr& model : *models) {
      if (*model == system_of(state)) return model.get();
    }
  }
  return nullptr;
}

const Model& StateSearch::model_of(const TriedState& state) const { return *find(state); }

void StateSearch::adopt_strays() {
  for (const TriedState& state : tried_) {
    if (find(state) == nullptr) strays_.push_back(model_->changed_to(system_of(state)));
  }
}

TrialFunction StateSearch::start_of(const Model& model, bool best) const {
  TrialFunction wanted = without_network(wanted_.start_for(model));
  if (wanted.has_parts() == best) return wanted;
  return best ? best_trial(model) : TrialForm{.jastrow = wanted_.jastrow}.start_for(model);
}

TrialFunction StateSearch::trial_of(const TriedState& state, bool best) const {
  const Model& model = model_of(state);
  TrialFunction wanted = start_of(model, best);
  if (state.parameters.empty()) return wanted;
  TrialFunction found = with_parameters(start_of(model, state.is_best), state.parameters);
  if (best == state.is_best) return found;
  const TrialFunction simple = simple_part(model, best ? wanted : found);
  const TrialFunction& other = best ? found : wanted;
  if (simple.orbitals != other.orbitals || simple.jastrow != other.jastrow) return wanted;
  return best ? with_parameters(wanted, with_zero_parts(model, wanted, state.parameters)) : simple;
}

TrialFunction StateSearch::wanted_trial(const TriedState& state) const {
  return trial_of(state, wanted_.start_for(model_of(state)).has_parts());
}

std::vector<TriedState> StateSearch::ranking() const {
  std::vector<TriedState> states = tried_;
  std::erase_if(states, [](const TriedState& state) { return state.samples == 0; });
  // Exact energies that are degenerate differ by rounding alone, and go by Hund's rule.
  std::ranges::stable_sort(states, {}, [&](const TriedState& state) {
    return std::pair{std::round(1e9 * state.energy.mean / model_->energy_scale()), -state.spin};
  });
  return states;
}

double StateSearch::bias_unit(const TriedState& state) const {
  return state.variance / model_->energy_scale();
}

bool StateSearch::rivals(const TriedState& state, const TriedState& lowest) const {
  const double most =
      bias_of(state).high * (model_->kind().may_have_barriers ? kMoreBiasWithBarriers : 1);
  return state.energy.mean - most * bias_unit(state) <=
         lowest.energy.mean - bias_of(lowest).low * bias_unit(lowest) +
             noise_between(state, lowest) + 1e-9 * model_->energy_scale();
}

/// The states of a round dot have been sifted already. Elsewhere a few hopeless spins in a row end
/// the search; for a molecule, one.
bool StateSearch::is_worth_trying(const Model& candidate) const {
  const std::vector<TriedState> states = ranking();
  const int span = 2 * model_->tuning().hopeless_spins;
  return states.empty() || candidate.angular_momentum ||
         std::ranges::any_of(states, [&](const TriedState& state) {
           return state.spin >= candidate.spin - span && rivals(state, states[0]);
         });
}

void StateSearch::plan() {
  activity_ = kSearching;
  for (const ModelPtr& candidate : candidates_) {
    const Model& model = *candidate;
    const auto is_it_or_later = [&](const TriedState& state) {
      return state.is_best || system_of(state) == model;
    };
    if (std::ranges::any_of(tried_, is_it_or_later) || !is_worth_trying(model)) continue;
    active_ = tried_.size();
    tried_.push_back(
        {model.spin, model.angular_momentum.value_or(0), model.occupation,
         static_cast<int>(std::ranges::find(kPhases, phase_of(model)) - kPhases.begin())});
    return;
  }

  const TriedState lowest = ranking()[0];
  std::vector<std::size_t> close;
  for (std::size_t k = 0; k < tried_.size(); ++k) {
    if (rivals(tried_[k], lowest)) close.push_back(k);
  }
  std::ranges::stable_sort(close, {}, [&](std::size_t k) { return tried_[k].energy.mean; });
  if (close.size() < 2 || !model_->force().acts) close.clear();
  for (const std::size_t k : close) {
    TriedState& state = tried_[active_ = k];
    const Model& model = model_of(state);
    const TrialFunction judge = must_decide_ ? start_of(model, true) : wanted_.start_for(model);
    if (state.is_best || !judge.has_parts()) continue;
    state.parameters = parameter_values(trial_of(state, true));
    state.is_best = true;
    state.samples = 0;
    return;
  }
  activity_ = kMeasuring;
  for (const std::size_t k : close) {
    const TriedState& state = tried_[active_ = k];
    if (state.samples < kMostSamples && state.energy.error > 0.01 * bias_unit(state)) return;
  }
  activity_ = kFinished;
}

void StateSearch::take_up() {
  if (activity_ != kSearching && activity_ != kMeasuring) return;
  const TriedState& state = tried_[active_];
  ensemble_.set_model(model_of(state), trial_of(state, state.is_best));
  if (activity_ == kSearching) {
    search_.emplace(
        ensemble_, SamplingPlan{},
        OptimizerPlan{.max_iterations = 30, .production_samples = state.is_best ? 1e4 : 300});
    return;
  }
  VmcPlan plan;
  plan.length.sweeps = std::max<std::uint64_t>(
      divide_up(std::max(kFirstSamples, 4 * state.samples), ensemble_.plan().chains), 128);
  plan.length.bin = plan.length.sweeps / 32;
  vmc_.emplace(ensemble_, plan, nullptr);
}

void StateSearch::run() {
  while (!finished()) {
    if (activity_ == kIdle) {
      plan();
      take_up();
      if (!finished()) ensemble_.restart();
    }
    if (search_) {
      search_->run();
      tried_[active_].parameters = parameter_values(ensemble_.trial());
      search_.reset();
      activity_ = kMeasuring;
      take_up();
    }
    if (vmc_) {
      vmc_->run(Phase::optimization);
      const EnergyAnalysis energy = vmc_->result().value().energy;
      TriedState& state = tried_[active_];
      state.energy = {energy.mean, energy.error};
      state.variance = energy.variance;
      state.samples = energy.samples;
      vmc_.reset();
      ensemble_.rewind();
      activity_ = kIdle;
    }
  }
}

std::optional<std::string> StateSearch::warning() const {
  const std::vector<TriedState> states = ranking();
  std::vector<std::string> labels;
  for (const TriedState& state : states) {
    if (!rivals(state, states[0])) continue;
    const Model& model = model_of(state);
    labels.push_back(fmt::format(
        "({})", state_label(model.angular_momentum,
                            model.is_fermionic() ? std::optional(model.spin) : std::nullopt,
                            model.occupation, phase_of(model))));
  }
  if (!finished() || labels.size() < 2) return {};
  return fmt::format(
      "the states {} cannot be told apart{}", fmt::join(labels, " and "),
      !model_->force().acts
          ? ", for without interaction they are degenerate"
          : ", as their energies differ by less than the errors and the trial functions' own bias; "
            "run 'driftwalk optimize --trial best' and 'driftwalk dmc' for each");
}

}  // namespace driftwalk
