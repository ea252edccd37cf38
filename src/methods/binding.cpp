#include "methods/binding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/mean_field/mean_field.hpp"
#include "model/states/candidates.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kRemainderSamples = 100'000;

/// The least energy of a particle that is far away, if one may get there. A neutral atom or a
/// positive ion is always bound, and an ion with two extra electrons never is.
std::optional<double> escape_of(const System& system) {
  int charge = 0;
  for (const Nucleus& nucleus : nuclei_of(system)) charge += nucleus.charge;
  if (charge > 0)
    return system.interaction != "none" && system.particles == charge + 1 ? std::optional(0.0)
                                                                          : std::nullopt;
  return confinement_of(system).may_have_barriers ? mean_field_of(system)->escape : std::nullopt;
}

VmcPlan remainder_plan(std::uint64_t chains) {
  VmcPlan plan;
  plan.length.sweeps = std::max<std::uint64_t>(divide_up(kRemainderSamples, chains), 128);
  plan.length.bin = plan.length.sweeps / 32;
  return plan;
}

}  // namespace

std::vector<System> remainders_of(const System& system) {
  std::vector<System> remainders;
  if (system.particles == 1 || !escape_of(system)) return remainders;
  System rest = system;
  --rest.particles;
  rest.occupation.clear();
  if (!system.is_fermionic()) {
    remainders.push_back(rest);
  } else {
    for (const int spin : {std::abs(system.spin) - 1, std::abs(system.spin) + 1}) {
      rest.spin = spin;
      if (spin >= 0 && spin <= rest.particles) remainders.push_back(rest);
    }
  }
  // Hund's rule says which it is for an atom. A higher spin may lack the orbitals.
  if (remainders.size() == 2 && has_nuclei(system)) {
    const int room = kAtomOrbitals * static_cast<int>(nuclei_of(system).size());
    if (system.is_atom() && remainders[1].spin <= hund_spin(rest.particles)) {
      remainders.erase(remainders.begin());
    } else if (system.is_atom() || orbital_count(remainders[1]) > room) {
      remainders.pop_back();
    }
  }
  for (const System& remainder : remainders) mean_field_of(remainder);
  return remainders;
}

Binding::Measurement::Measurement(Ensemble& job, const System& remainder,
                                  const TrialFunction& trial)
    : ensemble({remainder, job.plan().chains, ~job.plan().seed, job.plan().instruction_set}, trial,
               job.team(), job.supervisor()),
      search(ensemble, {}, {.max_iterations = 30, .production_samples = kRemainderSamples}),
      vmc(ensemble, remainder_plan(job.plan().chains), nullptr) {}

Binding::Measurement& Binding::measurement() {
  if (measurement_) return *measurement_;
  const System remainder = remainders_of(job_.plan().system).at(thresholds_.size());
  const bool is_simple = !is_diffusion_ && job_.trial().coefficients.empty();
  TrialFunction trial = is_simple ? default_trial(remainder) : best_trial(remainder);
  if (is_simple) trial.orbitals = job_.trial().orbitals;
  measurement_ = std::make_unique<Measurement>(job_, remainder, trial);
  return *measurement_;
}

void Binding::run() {
  const System& system = job_.plan().system;
  while (thresholds_.size() < remainders_of(system).size()) {
    is_measuring_ = true;
    measurement().search.run();
    measurement().vmc.run(Phase::optimization);
    const EnergyAnalysis energy = measurement().vmc.result().value().energy;
    // Diffusion would lower it by about this.
    const double gain = is_diffusion_ ? 0.2 * energy.variance / system.energy_scale() : 0;
    thresholds_.push_back({energy.mean - gain + escape_of(system).value_or(0), energy.error});
    is_measuring_ = false;
    measurement_.reset();
  }
}

std::optional<std::string> Binding::warning(const Estimate& energy) const {
  const System& system = job_.plan().system;
  const std::optional<double> escape = escape_of(system);
  if (!escape || (system.particles > 1 && thresholds_.empty())) return {};
  const Estimate threshold = system.particles == 1
                                 ? Estimate{*escape, 0}
                                 : std::ranges::min(thresholds_, {}, &Estimate::mean);
  if (energy.mean + 2 * std::hypot(energy.error, threshold.error) < threshold.mean) return {};
  return fmt::format(
      "the result is not bound: its energy is not clearly below {}, which is that with one "
      "particle far away; {}{}",
      system.particles == 1 ? fmt::format("{:.6g}", std::abs(*escape) < 1e-9 ? 0 : *escape)
                            : to_string(threshold),
      has_nuclei(system) ? "take fewer --particles"
                         : "make the well deeper, or take fewer --particles",
      job_.trial().has_parts() || system.particles == 1
          ? ""
          : ", or see whether 'driftwalk optimize --trial best' binds it");
}

}  // namespace driftwalk
