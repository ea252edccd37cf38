#include "methods/ladder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "trial/network_layout.hpp"
#include "trial/sum_weights.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kComparedSamples = 240'000, kVisits = 512;
constexpr double kCollapsedOverlap = 0.3;

/// Where the weights are fixed, the levels above the system's own cannot take its place.
int levels_of(const Model& model, const TrialFunction& trial) {
  if (!has_configurations(model)) return 1;
  return trial.orbitals == "flexible" ? static_cast<int>(model.configurations().levels.size())
                                      : model.excited.value_or(0) + 1;
}

/// What its noise cannot account for.
double sure_part(const Estimate& overlap) {
  return std::max(overlap.mean - 3 * overlap.error, 0.0);
}

}  // namespace

Ladder::Ladder(Ensemble& ensemble, const SamplingPlan& sampling, const OptimizerPlan& plan)
    : ensemble_(ensemble),
      sampling_(sampling),
      plan_(plan),
      first_(ensemble.trial()),
      start_(without_network(first_)),
      levels_(levels_of(ensemble.model(), first_)),
      lower_(ensemble) {
  if (levels_ == 1) search();
}

TrialFunction Ladder::trial_of(const Rung& rung) const {
  TrialFunction trial = with_parameters(first_, rung.parameters);
  trial.weights = rung.weights;
  trial.level = rung.level;
  return trial;
}

Search& Ladder::search() {
  if (search_) return *search_;
  const Model& model = ensemble_.model();
  if (levels_ > 1) {
    const std::vector<Configurations::Level>& levels = model.configurations().levels;
    while (lower_.size() < rungs_.size()) {
      const Rung& rung = rungs_[lower_.size()];
      const double least =
          2 * (levels.back().energy - levels[rung.level].energy) + 0.05 / model.relaxation_time();
      lower_.add(trial_of(rung), {rung.energy.mean, rung.variance, least, 0}, rung.visits);
    }
    // The user's weights are those of the system's own level.
    TrialFunction trial = first_;
    trial.level = static_cast<int>(rungs_.size());
    if (trial.level != level_of(model, first_)) {
      const std::size_t weights = ParameterLayout(model, trial)[Part::weights].size();
      std::ranges::fill(std::span(trial.coefficients).last(weights), 0);
    }
    ensemble_.set_trial(trial);
  }
  search_ = std::make_unique<Search>(ensemble_, sampling_, plan_, &lower_);
  return *search_;
}

Vmc& Ladder::vmc() {
  if (!vmc_) vmc_.emplace(ensemble_, measuring_plan(ensemble_, sampling_, plan_), nullptr);
  return *vmc_;
}

void Ladder::run() {
  if (levels_ == 1) return search().run();
  while (!finished()) climb();
  require_distinct_states();
  ensemble_.set_trial(on_own_level(ensemble_.model(), trial_of(*result())));
}

void Ladder::climb() {
  if (!search_) {
    search();
    ensemble_.restart();
  }
  search().run();
  if (stage_ != kComparing) {
    stage_ = kMeasuring;
    vmc().run(Phase::optimization);
    ensemble_.rewind();
    stage_ = kComparing;
    comparison_.assign(ensemble_.groups().size(), {{}, std::vector<Lanes>(3 * lower_.size())});
  }
  const VmcResult measured = vmc().result().value();
  const TrialFunction& trial = ensemble_.trial();
  Rung rung{static_cast<int>(rungs_.size()),
            parameter_values(trial),
            trial.weights,
            measured.energy,
            measured.energy.variance,
            measured.energy.samples,
            compare(measured.move),
            search().history(),
            search().network_rounds(),
            search().advice().value_or(""),
            {}};
  for (const Comparison& group : comparison_) rung.visits.push_back(group.visits);
  rungs_.push_back(rung);
  search_.reset();
  vmc_.reset();
  stage_ = kSearching;
  // The final run needs chains in its own state, which may lie in another well.
  if (!finished() || result() == &rungs_.back()) return;
  ensemble_.set_trial(trial_of(*result()));
  ensemble_.restart();
}

/// A short walk gives the overlaps with the lower states, and the visits for the higher ones.
std::vector<Estimate> Ladder::compare(const Move& move) {
  class Walk : public Recorder {
   public:
    Walk(LowerStates& lower, std::vector<Comparison>& groups) : lower_(lower), groups_(groups) {}

    bool wants_positions() const override { return true; }
    void on_positions(std::size_t group, std::span<const Lanes> positions) override {
      Lanes* sums = groups_[group].sums.data();
      for (const LowerStates::Ratios& ratios : lower_.ratios(positions)) {
        for (int l = 0; l < kGroupSize; ++l) {
          sums[0][l] += ratios[l].real();
          sums[1][l] += ratios[l].imag();
          sums[2][l] += std::abs(ratios[l]);
        }
        sums += 3;
      }
    }

   private:
    LowerStates& lower_;
    std::vector<Comparison>& groups_;
  } walk(lower_, comparison_);

  const std::vector<LowerState> states = lower_.compare();
  const std::uint64_t chains = ensemble_.padded_chains(), visits = divide_up(kVisits, chains),
                      spacing = std::max<std::uint64_t>(kComparedSamples / chains, 64) / visits;
  // A stop comes within advance(), and so before the visit that ends it.
  for (std::uint64_t k = std::max<std::uint64_t>(divide_up(ensemble_.done(), spacing), 1);
       k <= visits; ++k) {
    ensemble_.advance({move, k * spacing, visits * spacing}, walk);
    for (std::size_t g = 0; g < comparison_.size(); ++g)
      comparison_[g].visits.places.push_back(ensemble_.groups()[g].positions);
  }
  ensemble_.rewind();

  ExactSums tally(6 * states.size());
  for (const Comparison& group : comparison_) {
    for (std::size_t k = 0; k < group.sums.size() * kGroupSize; ++k) {
      const double mean = group.sums[k / kGroupSize][k % kGroupSize] / (visits * spacing);
      tally.add(2 * (k / kGroupSize), mean / chains);
      tally.add(2 * (k / kGroupSize) + 1, mean * mean / chains);
    }
  }
  ensemble_.team().sum(tally);
  const std::vector<double> means = tally.values();
  std::vector<Estimate> overlaps;
  for (std::size_t j = 0; j < states.size(); ++j) {
    const double* own = &means[6 * j];
    const double size = std::hypot(own[0], own[2]), unit = std::sqrt(norm_ratio(states[j], own[4]));
    const double scatter = std::max(own[1] + own[3] - size * size, 0.0);
    // Places that are too rare for the walk can hold an overlap of up to this.
    const double unseen = 1 / std::sqrt(static_cast<double>(chains * visits * spacing));
    overlaps.push_back({size / unit, std::hypot(std::sqrt(scatter / (chains - 1)) / unit, unseen)});
  }
  return overlaps;
}

std::vector<std::size_t> Ladder::order() const {
  std::vector<std::size_t> indices(rungs_.size());
  std::iota(indices.begin(), indices.end(), 0);
  if (first_.orbitals == "flexible")
    std::ranges::stable_sort(indices, {}, [&](std::size_t k) { return rungs_[k].energy.mean; });
  return indices;
}

const Rung* Ladder::result() const {
  if (levels_ == 1 || !finished()) return nullptr;
  return &rungs_[order()[ensemble_.model().excited.value_or(0)]];
}

Estimate Ladder::overlap(std::size_t one, std::size_t other) const {
  return rungs_[std::max(one, other)].overlaps[std::min(one, other)];
}

void Ladder::require_distinct_states() const {
  const std::vector<std::size_t> indices = order();
  for (int k = 1; k <= ensemble_.model().excited.value_or(0); ++k) {
    for (int j = 0; j < k; ++j) {
      const Estimate shared = overlap(indices[k], indices[j]);
      if (sure_part(shared) < kCollapsedOverlap) continue;
      throw std::runtime_error(fmt::format(
          "state {} has collapsed onto state {}, with the overlap {}, so there is no excited state "
          "to report; start a new job with --trial best, more --samples or another --seed",
          k, j, to_string(shared)));
    }
  }
}

std::vector<std::string> Ladder::warnings(double error) const {
  std::vector<std::string> found;
  if (result() == nullptr) return found;
  const std::vector<std::size_t> indices = order();
  const int own = ensemble_.model().excited.value_or(0);
  double lowering = 0;
  for (int j = 0; j < own; ++j) {
    const Rung& lower = rungs_[indices[j]];
    // Two functions that are each nearly an eigenstate cannot overlap by more than this.
    const double distance = std::abs(result()->energy.mean - lower.energy.mean),
                 most = (std::sqrt(result()->variance) + std::sqrt(lower.variance)) / distance;
    lowering +=
        distance * std::pow(std::min(sure_part(overlap(indices[own], indices[j])), most), 2);
    if (!lower.advice.empty()) found.push_back(fmt::format("for state {}, {}", j, lower.advice));
  }
  if (lowering > error) {
    found.push_back(fmt::format(
        "the state overlaps the lower ones, which may put its energy {:.1g} too low; use a more "
        "accurate --trial, or more --samples",
        lowering));
  }
  return found;
}

bool Ladder::converged() const {
  return result() != nullptr ? result()->advice.empty() : levels_ == 1 && search_->converged();
}

std::optional<std::string> Ladder::advice() const {
  if (result() == nullptr) return search_ ? search_->advice() : std::nullopt;
  return converged() ? std::nullopt : std::optional(result()->advice);
}

std::vector<Iteration> Ladder::history() const {
  return result() != nullptr ? result()->history
         : search_           ? search_->history()
                             : std::vector<Iteration>();
}

std::size_t Ladder::network_rounds() const {
  return result() != nullptr ? result()->network_rounds : search_ ? search_->network_rounds() : 0;
}

}  // namespace driftwalk
