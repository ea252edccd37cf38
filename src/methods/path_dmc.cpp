#include "methods/path_dmc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "methods/weight_limits.hpp"
#include "statistics/analysis.hpp"

namespace driftwalk {
namespace {

/// A search has used the streams of the job's own seed, and the energy needs fresh samples.
constexpr std::uint64_t kSeedOfPaths = 0x9e3779b97f4a7c15;

EnsemblePlan ensemble_for_paths(EnsemblePlan plan, Route route) {
  plan.chains = path_walkers(route, plan.chains);
  plan.seed ^= kSeedOfPaths;
  return plan;
}

/// The samples of a time step stay the same. The usual length is that of branching, and half of it
/// gives paths a smaller error in less time.
LengthPlan length_for_paths(const DmcPlan& plan, std::uint64_t walkers) {
  LengthPlan length = plan.length;
  const double ratio =
      static_cast<double>(walkers) / static_cast<double>(path_walkers(plan.route, walkers));
  length.sweeps = static_cast<std::uint64_t>(
      std::ceil(static_cast<double>(length.sweeps) * ratio / (plan.has_usual_length ? 2 : 1)));
  return length;
}

VmcPlan variational_for_paths(const DmcPlan& plan, const LengthPlan& length) {
  VmcPlan variational{{}, length, plan.histograms, plan.observables};
  variational.histograms.most_groups = WalkerHistograms::kVariationalGroups;
  return variational;
}

Estimate sum_of_estimates(const Estimate& a, const Estimate& b, double scale = 1) {
  return {a.mean + scale * b.mean, std::hypot(a.error, scale * b.error)};
}

void warn_of_leftovers(const PathFacts& facts, bool has_long_tail, DmcResult& result) {
  const double noise = std::hypot(result.variational.energy.error, facts.gain.error);
  if (facts.time_step_error > noise) {
    result.warnings.push_back(fmt::format(
        "the time steps are too large for so small an error: most of it is their bias, which is "
        "known "
        "only to be about {:.1g}; start a job with smaller values of --time-step, or one with this "
        "--target-error and no --time-step",
        facts.time_step_error));
  }
  if (facts.time_error > (has_long_tail ? 0.7 : 1) * noise) {
    result.warnings.push_back(fmt::format(
        "the energy still falls after the projection time of {:.3g}, by {:.1g} or more, which is "
        "in "
        "its error; start a job with a longer --projection-time, or with --projection branching",
        facts.time, facts.time_error));
  }
  if (4 * std::abs(facts.gain.mean) * result.pure_time > 6) {
    result.warnings.emplace_back(
        "the weights of the paths spread so widely that the errors are unreliable; use "
        "--projection "
        "branching, or a better trial function");
  }
  if (facts.walkers < 24) {
    result.warnings.push_back(
        fmt::format("the errors come from the scatter of only {} walkers, and are themselves "
                    "uncertain by {:.0f}%; "
                    "use more --walkers",
                    facts.walkers, 100 / std::sqrt(2.0 * static_cast<double>(facts.walkers - 1))));
  }
}

}  // namespace

std::uint64_t path_walkers(Route route, std::uint64_t walkers) {
  if (route != Route::automatic) return walkers;
  return std::max(groups_for(walkers / 4) * kGroupSize, std::min<std::uint64_t>(walkers, 64));
}

PathDmc::PathDmc(Ensemble& job, const DmcPlan& plan, const DmcWriters& writers)
    : job_(job),
      plan_(plan),
      length_(length_for_paths(plan, job.padded_chains())),
      chains_(ensemble_for_paths(job.plan(), plan.route), job.trial(), job.team(),
              job.supervisor()),
      variational_(chains_, variational_for_paths(plan, length_), writers.variational),
      instruments_(chains_, variational_, plan),
      scout_(chains_, plan_, length_) {
  for (std::uint32_t k = 0; k < plan.time_steps.size(); ++k)
    steps_.emplace_back(chains_, k, writers.steps.empty() ? nullptr : writers.steps[k]);
}

void PathDmc::begin(const PathPlan& plan, const RoundSummary& round) {
  const PathPilot& pilot = scout_.pilot();
  projection_ = plan.projection;
  variational_.start(length_, plan.variational_sweeps);
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    const double step = plan.time_steps[k];
    const PathWindows windows = PathWindows::of(step, projection_.time, pilot.memory, length_.bin);
    std::optional<double> effective_step;
    if (!pilot.has_own_clocks)
      effective_step = step * std::exp(-rejections_at(step, pilot.time_step, pilot.time_share));
    steps_[k].start(step, effective_step, windows, round.mean[column::energy],
                    round.variance[column::energy]);
    // A row has five numbers for each walker.
    steps_[k].schedule().start(length_, 8 * chains_.padded_chains(), windows.steps, 32,
                               plan.sweeps[k],
                               std::min(least_steps(windows, plan_), length_.sweeps));
  }
}

std::optional<std::string> PathDmc::run() {
  chains_.set_trial(job_.trial());
  if (!variational_.schedule().started()) {
    const Warmup& warmup = variational_.warm_up();
    const PathScout::Verdict verdict = scout_.run(warmup, instruments_);
    if (verdict.objection) return verdict.objection;
    begin(verdict.plan, warmup.last_round());
  }
  variational_.schedule().revise(length_, chains_.done());
  for (Paths& paths : steps_) paths.schedule().revise(length_, paths.done());
  chains_.supervisor().enter(Phase::sampling);
  do {
    advance();
  } while (extend());
  return {};
}

void PathDmc::advance() {
  std::vector<double> steps, samples;
  std::uint64_t expected = variational_.schedule().expected();
  for (Paths& paths : steps_) {
    steps.push_back(paths.time_step());
    samples.push_back(static_cast<double>(paths.schedule().goal() * chains_.padded_chains()));
    expected += paths.schedule().expected();
  }
  const StepBlend blend = blend_of(chains_.model(), scout_.pilot(), projection_, steps, samples);
  for (std::size_t k = 0; k < steps_.size(); ++k) {
    if (steps_[k].writer() == nullptr) continue;
    steps_[k].writer()->set_time_step(steps[k]);
    steps_[k].writer()->set_paths(chains_.padded_chains(), blend.shares[k]);
  }

  const auto done = [&] {
    std::uint64_t sum = chains_.done();
    for (const Paths& paths : steps_) sum += paths.done();
    return sum;
  };
  variational_.advance(done() - chains_.done(), expected);
  for (Paths& paths : steps_) {
    const bool stores = paths.time_step() == std::ranges::min(steps) && plan_.stored_walkers > 0;
    paths.advance(paths.schedule().goal(), done() - paths.done(), expected, instruments_,
                  stores ? Paths::Snapshots::stored : Paths::Snapshots::measured);
  }
}

/// The variational run and the paths share the squared error as the roots of their costs.
bool PathDmc::extend() {
  const auto grow = [&](double variational, double of_paths) {
    bool grew = variational_.schedule().grow(length_, variational);
    for (Paths& paths : steps_) grew = paths.schedule().grow(length_, of_paths) || grew;
    return grew;
  };
  if (length_.target_error == 0) return grow(HUGE_VAL, HUGE_VAL);

  const EnergyAnalysis energy = variational_.energy().value();
  const PathFacts facts = survey().value().facts;
  const double target = length_.target_error * length_.target_error;
  const double bias = facts.bias() * facts.bias();
  // More samples would not make up for a larger bias, which is warned of.
  const double allowed = std::max(target - bias, target / 4);
  const double own = energy.error * energy.error, other = facts.gain.error * facts.gain.error;
  const bool trusted = variational_.trusts(energy);
  if (own + other <= allowed) return !trusted && grow(1.5, 1);

  double steps = 0;
  for (const Paths& paths : steps_) steps += static_cast<double>(paths.done());
  const double own_cost = std::sqrt(own * static_cast<double>(chains_.done())),
               other_cost = std::sqrt(other * steps);
  // Aiming past the target keeps the run from ending at a chance dip of its noisy error.
  const double aim = allowed / 1.06;
  const double own_part =
      std::min(own, std::max(aim * own_cost / (own_cost + other_cost), aim - other));
  const auto growth = [](double ratio) { return ratio > 1.001 ? std::max(ratio, 1.05) : 1; };
  return grow(growth(own / own_part), growth(other / (aim - own_part))) || grow(1.5, 1.5);
}

template <class Of>
Estimate PathDmc::Survey::operator()(const Of& of) const {
  std::vector<Estimate> values;
  values.reserve(points.size());
  for (const PathResult& point : points) values.push_back(of(point));
  return blended(blend.shares, values);
}

std::optional<PathDmc::Survey> PathDmc::survey() {
  Survey all;
  std::vector<double> samples;
  for (const Paths& paths : steps_) {
    if (!paths.started() || paths.done() == 0) continue;
    const PathResult& point = all.points.emplace_back(paths.result(instruments_.quantities()));
    if (!std::isfinite(point.gain.mean)) fail_for_weights();
    all.steps.push_back(point.time_step);
    samples.push_back(static_cast<double>(point.energy.samples));
  }
  if (all.points.empty()) return {};
  const PathPilot& pilot = scout_.pilot();
  all.blend = blend_of(chains_.model(), pilot, projection_, all.steps, samples);
  PathFacts& facts = all.facts;
  facts.time = projection_.time;
  facts.walkers = chains_.padded_chains();
  if (pilot.gain == 0) {  // what an exact trial function has is rounding
    for (PathResult& point : all.points) point.gain = {};
    return all;
  }
  facts.gain = all([](const PathResult& point) { return point.gain; });
  facts.time_step_error = std::abs(facts.gain.mean) * all.blend.bias;

  // These hardly depend on the time step, so each point counts by its time.
  std::vector<double> times(samples.size());
  double total = 0;
  for (std::size_t k = 0; k < times.size(); ++k) total += times[k] = all.steps[k] * samples[k];
  for (double& time : times) time /= total;
  std::array<Estimate, 3>& further = facts.further;
  for (std::size_t part = 0; part < further.size(); ++part) {
    std::vector<Estimate> values;
    for (const PathResult& point : all.points) values.push_back(point.further[part]);
    further[part] = blended(times, values);
  }
  facts.time_error = beyond_noise(further[0]) * tail_ratio(projection_.time, pilot.memory);
  for (const Estimate& tail : {further[1], sum_of_estimates(further[1], further[2])}) {
    if (!(-tail.mean > std::max(4 * tail.error, facts.time_error))) continue;
    facts.time_error = -tail.mean;
    all.has_long_tail = true;
  }
  return all;
}

void PathDmc::add_quantities(const Survey& survey, DmcResult& result) {
  const Quantities& quantities = instruments_.quantities();
  const auto with_base = [&](std::size_t value, const Estimate& shift) {
    return sum_of_estimates(quantities.variational(value, result.variational).value_or(Estimate()),
                            shift);
  };
  // A shift has about the same share of bias from the time steps as the energy's.
  const auto with_bias = [&](Estimate value, const Estimate& shift) {
    value.error = std::hypot(value.error, shift.mean * survey.blend.bias);
    return value;
  };
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const Estimate shift = survey([&](const PathResult& point) { return point.mixed_shifts[k]; });
    const double share = quantities.energy_share(k);
    (k < kObservables.size() ? result.mixed.*kObservables[k] : result.mixed_extras.emplace_back()) =
        sum_of_estimates(with_bias(with_base(k, shift), shift), result.energy, share);
    for (std::size_t p = 0; p < survey.points.size() && k < kObservables.size(); ++p) {
      result.points[p].mixed.*kObservables[k] = sum_of_estimates(
          with_base(k, survey.points[p].mixed_shifts[k]), result.points[p].energy, share);
    }
  }
  std::vector<PureCourse> courses;
  for (std::size_t k = 0; k < quantities.values(); ++k) {
    const auto part = [&](Estimate PureCourse::*field) {
      return survey([&](const PathResult& point) { return point.pure_shifts[k].*field; });
    };
    const Estimate whole = part(&PureCourse::whole);
    courses.push_back(
        {with_bias(with_base(k, part(&PureCourse::value)), whole), whole, part(&PureCourse::late)});
  }
  if (std::isnan(courses[0].value.mean)) {
    courses.clear();
    result.warnings.emplace_back(
        "the run is too short to check its projection time; take more --samples");
  }
  std::vector<const StepHistograms*> histograms;
  histograms.reserve(steps_.size());
  for (const Paths& paths : steps_) histograms.push_back(&paths.histograms());
  instruments_.complete(result, courses, histograms);
}

std::optional<DmcResult> PathDmc::result() {
  const std::optional<Survey> all = survey();
  if (!all) return {};
  DmcResult result;
  result.variational = variational_.result().value();
  const EnergyAnalysis& variational = result.variational.energy;
  const PathFacts& facts = result.paths.emplace(all->facts);
  result.pure_time = projection_.time + scout_.pilot().memory;

  std::vector<Estimate> gains;
  for (const PathResult& point : all->points) gains.push_back(point.gain);
  static_cast<ZeroStep&>(result) =
      blended_energy(variational, all->steps, all->blend.shares, gains);
  result.energy.error = std::hypot(result.energy.error, facts.bias());
  if (!result.fit) result.time_step_bias = facts.time_step_error;
  for (const std::string& warning : variational.warnings) {
    if (warning != result.variational.stranded)
      result.warnings.push_back("variational run: " + warning);
  }
  for (const PathResult& point : all->points) {
    PopulationEnergy& energy = result.points.emplace_back(point).energy;
    complete_path_energy(energy, variational, point.gain, facts.walkers);
    for (const std::string& warning : energy.warnings)
      result.warnings.push_back(fmt::format("time step {}: {}", point.time_step, warning));
  }
  warn_of_leftovers(facts, all->has_long_tail, result);
  add_quantities(*all, result);
  return result;
}

}  // namespace driftwalk
