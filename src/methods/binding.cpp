#include "methods/binding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/model.hpp"
#include "trial/defaults.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kRemainderSamples = 100'000;

/// The least energy of a particle that is far away, if one may get there. A neutral atom or a
/// positive ion is always bound, and an ion with two extra electrons never is.
std::optional<double> escape_of(const Model& model) {
  int charge = 0;
  for (const Nucleus& nucleus : model.nuclei()) charge += nucleus.charge;
  if (charge > 0)
    return model.force().acts && model.particles == charge + 1 ? std::optional(0.0) : std::nullopt;
  return model.escape();
}

VmcPlan remainder_plan(std::uint64_t chains) {
  VmcPlan plan;
  plan.length.sweeps = std::max<std::uint64_t>(divide_up(kRemainderSamples, chains), 128);
  plan.length.bin = plan.length.sweeps / 32;
  return plan;
}

/// With each spin that may be the lowest. There are none unless the system may lose a particle.
std::vector<ModelPtr> remainders_of(const Model& model) {
  std::vector<System> remainders;
  if (model.particles == 1 || !escape_of(model)) return {};
  System rest = model;
  --rest.particles;
  rest.occupation.clear();
  rest.excited.reset();
  if (!model.is_fermionic()) {
    remainders.push_back(rest);
  } else {
    for (const int spin : {std::abs(model.spin) - 1, std::abs(model.spin) + 1}) {
      rest.spin = spin;
      if (spin >= 0 && spin <= rest.particles) remainders.push_back(rest);
    }
  }
  // Hund's rule says which it is for an atom. A higher spin may lack the orbitals.
  if (remainders.size() == 2 && model.has_nuclei()) {
    const int room = kAtomOrbitals * static_cast<int>(model.nuclei().size());
    if (model.is_atom() && remainders[1].spin <= hund_spin(rest.particles)) {
      remainders.erase(remainders.begin());
    } else if (model.is_atom() || orbital_count(remainders[1]) > room) {
      remainders.pop_back();
    }
  }
  std::vector<ModelPtr> models;
  for (const System& remainder : remainders)
    models.emplace_back(model.changed_to(remainder))->mean_field();
  return models;
}

}  // namespace

Binding::Binding(Ensemble& job, bool is_diffusion) : job_(job), is_diffusion_(is_diffusion) {
  remainders();
}

const std::vector<ModelPtr>& Binding::remainders() {
  if (whole_ != job_.plan().model) remainders_ = remainders_of(*(whole_ = job_.plan().model));
  return remainders_;
}

Binding::Measurement::Measurement(Ensemble& job, const Model& remainder, const TrialFunction& trial)
    : ensemble({remainder.shared_from_this(), job.plan().chains, ~job.plan().seed,
                job.plan().instruction_set},
               trial, job.team(), job.supervisor()),
      search(ensemble, {}, {.max_iterations = 30, .production_samples = kRemainderSamples}),
      vmc(ensemble, remainder_plan(job.plan().chains), nullptr) {}

Binding::Measurement& Binding::measurement() {
  if (measurement_) return *measurement_;
  const Model& remainder = *remainders().at(thresholds_.size());
  const bool is_simple =
      !is_diffusion_ && !job_.trial().has_parts() && job_.trial().jastrow != "flexible";
  TrialFunction trial = is_simple ? default_trial(remainder) : best_trial(remainder);
  if (is_simple) trial.orbitals = job_.trial().orbitals;
  measurement_ = std::make_unique<Measurement>(job_, remainder, trial);
  return *measurement_;
}

void Binding::run() {
  const Model& model = job_.model();
  while (thresholds_.size() < remainders().size()) {
    is_measuring_ = true;
    measurement().search.run();
    measurement().vmc.run(Phase::optimization);
    const EnergyAnalysis energy = measurement().vmc.result().value().energy;
    // Diffusion would lower it by about this.
    const double gain = is_diffusion_ ? 0.2 * energy.variance / model.energy_scale() : 0;
    thresholds_.push_back({energy.mean - gain + escape_of(model).value_or(0), energy.error});
    is_measuring_ = false;
    measurement_.reset();
  }
}

std::optional<std::string> Binding::warning(const Estimate& energy) const {
  const Model& model = job_.model();
  const std::optional<double> escape = escape_of(model);
  if (!escape || (model.particles > 1 && thresholds_.empty())) return {};
  const Estimate threshold = model.particles == 1
                                 ? Estimate{*escape, 0}
                                 : std::ranges::min(thresholds_, {}, &Estimate::mean);
  if (energy.mean + 2 * std::hypot(energy.error, threshold.error) < threshold.mean) return {};
  return fmt::format(
      "the result is not bound: its energy is not clearly below {}, which is that with one "
      "particle far away; {}{}",
      model.particles == 1 ? fmt::format("{:.6g}", std::abs(*escape) < 1e-9 ? 0 : *escape)
                           : to_string(threshold),
      model.has_nuclei() ? "take fewer --particles"
                         : "make the well deeper, or take fewer --particles",
      job_.trial().has_parts() || model.particles == 1
          ? ""
          : ", or see whether 'driftwalk optimize --trial best' binds it");
}

}  // namespace driftwalk
