// The functions of driftwalk/system.hpp that consult the registry.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "driftwalk/system.hpp"
#include "hamiltonian/catalogue.hpp"
#include "model/filling.hpp"
#include "model/many_body_terms.hpp"
#include "model/mean_field/occupation.hpp"
#include "model/nuclear_terms.hpp"
#include "model/orbital_terms.hpp"
#include "model/pairing.hpp"
#include "model/ranges.hpp"
#include "model/sharing_terms.hpp"
#include "model/squeezed_pairs.hpp"
#include "model/states/dot_state.hpp"

namespace driftwalk {
namespace {

template <class Entry>
const Entry& entry_named(const std::vector<Entry>& entries, const std::string& name,
                         const char* option) {
  for (const Entry& entry : entries) {
    if (entry.name == name) return entry;
  }
  throw InputError(fmt::format("{}: '{}' is unknown; choose from {}", option, name,
                               fmt::join(names_of(entries), ", ")));
}

const CatalogueEntry& jastrow_of(const TrialFunction& trial) {
  return entry_named(catalogue().jastrows, trial.jastrow, "--jastrow");
}

const CatalogueEntry& interaction_of(const System& system) {
  return entry_named(catalogue().interactions, system.interaction, "--interaction");
}

void validate_particles(const System& system) {
  require_between("--particles", system.particles, 1,
                  system.is_fermionic() ? kMaxFermions : kMaxBosons);
  require_between("--dim", system.dim, 1, 3);
  const int n = system.particles, spin = system.spin;
  if (!system.is_fermionic() || (spin >= -n && spin <= n && (n + spin) % 2 == 0)) return;
  throw InputError(fmt::format(
      "--spin: number up minus number down cannot be {} for {} particles; give an {} value from {} "
      "to {}, such as {}",
      spin, n, n % 2 == 0 ? "even" : "odd", -n, n,
      spin < -n || spin > n ? fmt::format("{}", std::clamp(spin, -n, n))
                            : fmt::format("{} or {}", spin - 1, spin + 1)));
}

/// Why the system can have no many-body factor, backflow or pairing; empty if it can.
std::string many_body_obstacle(const System& system) {
  if (system.dim == 1) return "needs --dim 2 or 3";
  if (system.particles > kMaxManyBodyParticles)
    return fmt::format("takes up to {} particles", kMaxManyBodyParticles);
  return "";
}

void validate_orbitals(const System& system, const TrialFunction& trial) {
  const std::string usual = default_orbitals(system, trial);
  if (system.angular_momentum ? trial.orbitals != usual : trial.orbitals == "circular") {
    throw InputError(fmt::format("--orbitals {} {}; leave --orbitals out", trial.orbitals,
                                 system.angular_momentum ? "does not suit this --angular-momentum"
                                                         : "needs an --angular-momentum"));
  }
  if (trial.orbitals == "circular") {
    dot_state_of(system);
  } else if (trial.orbitals == "mean-field" || trial.orbitals == "flexible") {
    mean_field_of(system);
  } else if (!trial.has_scaled_orbitals()) {
    throw InputError(fmt::format(
        "--orbitals: '{}' is unknown; choose from scaled, circular, mean-field, flexible",
        trial.orbitals));
  } else if (usual != "scaled") {
    throw InputError(fmt::format(
        "--orbitals: --system {} has no scaled orbitals{}; leave --orbitals out",
        system.confinement,
        confinement_of(system).scaled_orbitals == nullptr ? "" : " that suit the other parts"));
  }
}

void validate_parts(const System& system, const TrialFunction& trial) {
  validate_orbitals(system, trial);
  const char* option = trial.pairing ? "--pairing" : trial.backflow ? "--backflow" : "--many-body";
  if ((trial.many_body || trial.backflow || trial.pairing) && !many_body_obstacle(system).empty()) {
    throw InputError(fmt::format("{} {}; leave it out, or let --trial best choose", option,
                                 many_body_obstacle(system)));
  }
  if ((trial.backflow || trial.pairing) && !system.is_fermionic())
    throw InputError(
        fmt::format("{} moves nodes, and bosons have none; use --many-body alone", option));
}

std::vector<std::string> coefficient_names(const System& system, const TrialFunction& trial) {
  std::vector<std::string> names = jastrow_of(trial).coefficient_names(system);
  for (const SharingTerm& term : sharing_terms(system, trial)) names.push_back(term.name);
  for (const NuclearTerm& term : nuclear_terms(system, trial)) names.push_back(term.name);
  for (const ManyBodyTerm& term : many_body_terms(system, trial)) names.push_back(term.name);
  for (const PairingTerm& term : pairing_terms(system, trial)) names.push_back(term.name);
  for (const OrbitalTerm& term : orbital_terms(system, trial)) names.push_back(term.name);
  for (const std::string& name : weight_names(system, trial)) names.push_back(name);
  return names;
}

}  // namespace

const Confinement& confinement_of(const System& system) {
  return entry_named(catalogue().confinements, system.confinement, "--system");
}

void validate_options(const System& system) {
  validate_particles(system);
  require_between("--recipe", system.recipe, 1, kRecipe);
  confinement_of(system).validate(system);
  validate_state(system);
}

void validate_system(const System& system) {
  validate_options(system);
  interaction_of(system).validate(system);
  if (!system.occupation.empty()) validate_occupation(system, wells_of(system));
}

bool has_beta(const TrialFunction& trial) { return jastrow_of(trial).has_beta; }

bool has_zero_coefficients(const TrialFunction& trial) {
  return std::ranges::all_of(trial.coefficients, [](double c) { return c == 0; });
}

void validate(const System& system, const TrialFunction& trial) {
  validate_system(system);
  jastrow_of(trial).validate(system);
  if (system.hard_core > 0 && trial.jastrow != interaction_of(system).default_jastrow) {
    throw InputError(
        "--jastrow: hard spheres need a factor that vanishes inside the core; leave --jastrow out");
  }
  require_within("--alpha", trial.alpha, kAlphaRange);
  if (has_beta(trial)) require_within("--beta", trial.beta, kBetaRange);
  validate_parts(system, trial);
  const std::size_t expected = coefficient_names(system, trial).size();
  if (trial.coefficients.size() != expected) {
    throw InputError(fmt::format(
        "--coefficients: --jastrow {}{} takes {} for this system, not {}; leave them out, or use "
        "--parameters DIR",
        trial.jastrow, trial.has_parts() ? " with its further parts" : "", expected,
        trial.coefficients.size()));
  }
  for (const double c : trial.coefficients) require_between("--coefficients", c, -1e6, 1e6);
  // At β = 0 the Padé exponent grows linearly, as fast as an atom's orbitals fall.
  if (has_nuclei(system) && has_beta(trial) && trial.beta == 0 && system.particles > 1) {
    throw InputError("--beta: 0 may leave an atom's trial function unbound; give a value above 0");
  }
}

std::vector<std::string> cautions(const System& system, const TrialFunction& trial) {
  std::vector<std::string> found;
  const bool coulomb = system.interaction == "coulomb";
  const bool can_touch =
      system.is_fermionic() ? system.up() > 0 && system.down() > 0 : system.particles > 1;
  const bool cusp_is_wrong =
      coulomb ? trial.jastrow == "none" : system.interaction == "none" && has_beta(trial);
  if (system.dim == 2 && can_touch && cusp_is_wrong) {
    found.push_back(fmt::format(
        "--jastrow {} misses the cusp of --interaction {}, so in 2D the local energy has infinite "
        "variance and the error bar is unreliable; leave --jastrow out",
        trial.jastrow, system.interaction));
  }
  if (has_beta(trial) && is_squeezed(system)) {
    found.push_back(fmt::format(
        "--jastrow {} is the same along all axes and the cloud is far thinner along some, so the "
        "energy may be far too high; use --jastrow squeezed, or --trial best",
        trial.jastrow));
  }
  if (trial.backflow && orbital_count(system) == 1)
    found.emplace_back("--backflow has no effect without two particles of one spin");
  if (trial.orbitals == "circular" && !dot_state_of(system)->is_whole && coulomb) {
    found.emplace_back(
        "this state has too many determinants to keep, so its energy may lie well above the lowest "
        "with this angular momentum and spin; give a higher --spin, or a lower --angular-momentum");
  }
  if (trial.pairing && trial.orbitals == "circular") {
    found.emplace_back("--pairing has no effect on a sum of determinants");
  } else if (trial.pairing && pairing_terms(system, trial).empty()) {
    found.emplace_back("--pairing has no effect on this system, which has no pair to excite");
  }
  int charge = 0;
  for (const Nucleus& nucleus : nuclei_of(system)) charge += nucleus.charge;
  if (charge > 0 && coulomb && system.particles > charge + 1)
    found.emplace_back(
        "an ion with two or more extra electrons is not bound; raise --charge, or lower "
        "--particles");
  if (!trial.has_scaled_orbitals()) {
    const std::shared_ptr<const MeanField> field = mean_field_of(system);
    found.insert(found.end(), field->cautions.begin(), field->cautions.end());
  }
  return found;
}

double default_beta(const System& system, const TrialFunction& trial) {
  // The best β of two electrons follows this power from ω = 0.01 to 1.
  if (!has_nuclei(system)) return 0.4 * std::cbrt(system.energy_scale());
  return trial.has_scaled_orbitals() ? 0.4 : 0.3 + 0.15 * system.energy_scale();
}

TrialFunction default_trial(const System& system, const std::string& jastrow) {
  TrialFunction trial;
  trial.jastrow = !jastrow.empty() ? jastrow
                  : system.particles == 1 && system.hard_core == 0
                      ? "none"
                      : interaction_of(system).default_jastrow;
  trial.orbitals = default_orbitals(system, trial);
  trial.beta = default_beta(system, trial);
  trial.coefficients.resize(coefficient_names(system, trial).size());
  return trial;
}

/// Where all particles share one simple orbital, the many-body factor can reshape it just as well,
/// and cannot give it a node.
std::string default_orbitals(const System& system, const TrialFunction& trial) {
  if (needs_determinant_sum(system)) return "circular";
  const bool has_parts = trial.many_body || trial.backflow || trial.pairing;
  if (confinement_of(system).scaled_orbitals != nullptr && !(has_parts && has_nuclei(system)))
    return "scaled";
  return has_parts && (orbital_count(system) > 1 || has_fitted_orbitals(system)) ? "flexible"
                                                                                 : "mean-field";
}

TrialFunction with_zero_coefficients(const System& system, TrialFunction trial) {
  validate_parts(system, trial);
  trial.coefficients.assign(coefficient_names(system, trial).size(), 0);
  return trial;
}

TrialFunction best_trial(const System& system) {
  TrialFunction trial = default_trial(system);
  if (trial.jastrow == "none") return trial;  // it is exact
  if (system.recipe > 1 && is_squeezed(system)) trial.jastrow = "squeezed";
  if (!many_body_obstacle(system).empty())
    return default_trial(system, trial.jastrow == "pade" ? "flexible" : trial.jastrow);
  trial.many_body = true;
  // In a wire the nodes are where like particles meet. Terms that move them only add noise.
  const bool is_wire = trial.jastrow == "squeezed" && wide_axes(system) == 1;
  trial.backflow = orbital_count(system) > 1 && !is_wire;
  trial.pairing = (trial.backflow || (has_fitted_orbitals(system) && system.particles == 2)) &&
                  system.up() > 0 && system.down() > 0;
  trial.orbitals = default_orbitals(system, trial);
  trial.pairing = !pairing_terms(system, trial).empty();
  trial.beta = default_beta(system, trial);
  return with_zero_coefficients(system, trial);
}

std::vector<std::string> parameter_names(const System& system, const TrialFunction& trial) {
  std::vector<std::string> names = coefficient_names(system, trial);
  if (has_beta(trial)) names.insert(names.begin(), "beta");
  names.insert(names.begin(), "alpha");
  return names;
}

std::vector<double> parameter_values(const TrialFunction& trial) {
  std::vector<double> values{trial.alpha};
  if (has_beta(trial)) values.push_back(trial.beta);
  values.insert(values.end(), trial.coefficients.begin(), trial.coefficients.end());
  return values;
}

TrialFunction with_parameters(TrialFunction trial, const std::vector<double>& values) {
  std::size_t k = 0;
  trial.alpha = values.at(k++);
  if (has_beta(trial)) trial.beta = values.at(k++);
  for (double& c : trial.coefficients) c = values.at(k++);
  return trial;
}

}  // namespace driftwalk
