#include "trial/validation.hpp"

#include <fmt/format.h>

#include "model/solved_pair.hpp"
#include "trial/box_terms.hpp"
#include "trial/defaults.hpp"
#include "trial/layout.hpp"
#include "trial/many_body_terms.hpp"
#include "trial/network_layout.hpp"
#include "trial/pairing.hpp"
#include "trial/squeezed_pairs.hpp"
#include "trial/sum_weights.hpp"

namespace driftwalk {
namespace {

void validate_box_parts(const Model& model, const TrialFunction& trial) {
  if (!model.is_periodic())
    throw InputError("--orbitals waves needs --system periodic; leave --orbitals out");
  const std::string option = trial.orbitals != kBoxOrbitals ? "--orbitals " + trial.orbitals
                             : trial.alpha != 1             ? "--alpha"
                                                            : "";
  if (!option.empty())
    throw InputError(option + " is for finite systems, and not a box; leave it out");
  if (model.force().is_steep && model.interacts() && trial.jastrow == "none") {
    throw InputError(
        "--jastrow none: so steep an interaction would have an infinite energy; leave --jastrow "
        "out");
  }
}

void validate_orbitals(const Model& model, const TrialFunction& trial) {
  const std::string usual = default_orbitals(model, trial);
  if (model.is_periodic() || trial.orbitals == kBoxOrbitals)
    return validate_box_parts(model, trial);
  if (has_configurations(model)) {
    if (trial.has_scaled_orbitals() || (is_solved_pair(model) && trial.orbitals != usual)) {
      throw InputError(fmt::format("--orbitals {} does not suit {} here; leave --orbitals out",
                                   trial.orbitals, model.excited ? "--excited" : "--field"));
    }
  } else if (model.angular_momentum ? trial.orbitals != usual : trial.orbitals == "circular") {
    throw InputError(fmt::format("--orbitals {} {}; leave --orbitals out", trial.orbitals,
                                 model.angular_momentum ? "does not suit this --angular-momentum"
                                                        : "needs an --angular-momentum"));
  }
  if (trial.orbitals == "circular") {
    model.dot_state();
  } else if (trial.orbitals == "mean-field" || trial.orbitals == "flexible") {
    model.mean_field();
  } else if (!trial.has_scaled_orbitals()) {
    throw InputError(fmt::format(
        "--orbitals: '{}' is unknown; choose from scaled, circular, mean-field, flexible",
        trial.orbitals));
  } else if (usual != "scaled") {
    throw InputError(fmt::format(
        "--orbitals: --system {} has no scaled orbitals{}; leave --orbitals out", model.confinement,
        model.kind().scaled_orbitals == nullptr ? "" : " that suit the other parts"));
  }
}

void validate_weights(const Model& model, const TrialFunction& trial) {
  if (trial.weights.empty()) return;
  if (!trial.network)
    throw InputError(
        "--network-weights are those of a network; give --trial network, or leave them out");
  if (trial.weights.size() != weight_count(model)) {
    throw InputError(fmt::format(
        "--network-weights: the network takes {} for this system, not {}; leave them out, or use "
        "--parameters DIR",
        weight_count(model), trial.weights.size()));
  }
  for (const float weight : trial.weights)
    require_between("--network-weights", weight, -1e6F, 1e6F);
}

/// Whether the Jastrow factor has the slope that the interaction calls for where a pair meets.
bool has_right_cusp(const Model& model, const TrialFunction& trial) {
  if (trial.jastrow == "none") return model.force().pole == 0;
  return !jastrow_of(model, trial).has_beta || std::abs(model.force().pole - 1) < 1e-6;
}

}  // namespace

void validate_parts(const Model& model, const TrialFunction& trial) {
  if (trial.network && model.particles > kMaxNetworkParticles) {
    throw InputError(
        fmt::format("--trial network takes up to {} particles, since its cost grows as their cube; "
                    "use --trial best",
                    kMaxNetworkParticles));
  }
  if (trial.network && !trial.many_body)
    throw InputError("--trial network adds to the many-body factor; leave --many-body out");
  validate_orbitals(model, trial);
  const char* option = trial.pairing ? "--pairing" : trial.backflow ? "--backflow" : "--many-body";
  if (trial.backflow && model.dim == 1)
    throw InputError("--backflow needs --dim 2 or 3; leave it out, or let --trial best choose");
  if ((trial.many_body || trial.backflow || trial.pairing) &&
      model.particles > kMaxManyBodyParticles) {
    throw InputError(
        fmt::format("{} takes up to {} particles; leave it out, or let --trial best choose", option,
                    kMaxManyBodyParticles));
  }
  if ((trial.backflow || trial.pairing) && !model.is_fermionic())
    throw InputError(
        fmt::format("{} moves nodes, and bosons have none; use --many-body alone", option));
}

void validate(const Model& model, const TrialFunction& trial) {
  const JastrowKind& jastrow = jastrow_of(model, trial);
  jastrow.validate(model);
  if (model.force().core > 0 && trial.jastrow != default_jastrow(model)) {
    throw InputError(
        "--jastrow: hard spheres need a factor that vanishes inside the core; leave --jastrow out");
  }
  if (model.force().contact != 0 && trial.jastrow != default_jastrow(model)) {
    throw InputError(
        "--jastrow: a contact acts only through the cusp of the two-body factor; leave --jastrow "
        "out");
  }
  require_within("--alpha", trial.alpha, kAlphaRange);
  if (jastrow.has_beta) require_within("--beta", trial.beta, kBetaRange);
  validate_parts(model, trial);
  const std::size_t expected = ParameterLayout(model, trial).coefficients();
  if (trial.coefficients.size() != expected) {
    throw InputError(fmt::format(
        "--coefficients: --jastrow {}{} takes {} for this system, not {}; leave them out, or use "
        "--parameters DIR",
        trial.jastrow, trial.has_parts() ? " with its further parts" : "", expected,
        trial.coefficients.size()));
  }
  for (const double c : trial.coefficients) require_between("--coefficients", c, -1e6, 1e6);
  validate_weights(model, trial);
  // At β = 0 the Padé exponent grows linearly, as fast as an atom's orbitals fall.
  if (model.has_nuclei() && jastrow.has_beta && trial.beta == 0 && model.particles > 1) {
    throw InputError("--beta: 0 may leave an atom's trial function unbound; give a value above 0");
  }
}

std::vector<std::string> cautions(const Model& model, const TrialFunction& trial) {
  std::vector<std::string> found;
  const bool coulomb = model.force().is_coulomb;
  const bool can_touch =
      model.is_fermionic() ? model.up() > 0 && model.down() > 0 : model.particles > 1;
  if (model.dim == 2 && can_touch && !has_right_cusp(model, trial)) {
    found.push_back(fmt::format(
        "--jastrow {} misses the cusp of --interaction {}, so in 2D the local energy has infinite "
        "variance and the error bar is unreliable; leave --jastrow out",
        trial.jastrow, model.interaction));
  }
  if (model.is_periodic()) {
    if (!box_of(model).bands.is_resolved) {
      found.emplace_back(
          "the potential's detail is not resolved by the orbitals' waves, so the energy may be far "
          "too high; smooth the potential, or make it shallower");
    }
    return found;
  }
  const bool is_isotropic = jastrow_of(model, trial).has_beta || trial.jastrow == "two-body";
  if (is_isotropic && model.interacts() && !model.has_nuclei() && wide_axes(model) < model.dim) {
    found.push_back(fmt::format(
        "--jastrow {} is the same along all axes and the cloud is far thinner along some, so the "
        "energy may be far too high; {}",
        trial.jastrow,
        coulomb ? "use --jastrow squeezed, or --trial best" : "compare with 'driftwalk dmc'"));
  }
  if (trial.backflow && !takes_backflow(model))
    found.emplace_back("--backflow has no effect without two particles of one spin");
  if (trial.orbitals == "circular" && !model.dot_state().is_whole && model.interacts()) {
    found.emplace_back(
        "this state has too many determinants to keep, so its energy may lie well above the lowest "
        "with this angular momentum and spin; give a higher --spin, or a lower --angular-momentum");
  }
  if (trial.pairing && has_determinant_sum(model, trial)) {
    found.emplace_back("--pairing has no effect on a sum of determinants");
  } else if (trial.pairing && pairing_terms(model, trial).empty()) {
    found.emplace_back("--pairing has no effect on this system, which has no pair to excite");
  }
  int charge = 0;
  for (const Nucleus& nucleus : model.nuclei()) charge += nucleus.charge;
  if (charge > 0 && coulomb && model.particles > charge + 1)
    found.emplace_back(
        "an ion with two or more extra electrons is not bound; raise --charge, or lower "
        "--particles");
  if (!trial.has_scaled_orbitals()) {
    const MeanField& field = model.mean_field();
    found.insert(found.end(), field.cautions.begin(), field.cautions.end());
  }
  return found;
}

}  // namespace driftwalk
