#include "model/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/box.hpp"
#include "orbitals/mean_field/occupation.hpp"

namespace driftwalk {
namespace {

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

}  // namespace

Model::Model(const System& system, const Catalogue& catalogue, ModelPtr relative)
    : System(system),
      catalogue_(catalogue),
      kind_(entry_named(catalogue.confinements, confinement, "--system")),
      interaction_kind_(entry_named(catalogue.interactions, interaction, "--interaction")),
      relative_(std::move(relative)) {
  validate_particles(system);
  require_between("--recipe", recipe, 1, kRecipe);
  kind_.validate(system);
  validate_state(system);
  validate_configurations(system);
  nuclei_ = kind_.nuclei(system);
  force_ = interaction_kind_.force(system);
  if (has_nuclei() && force_.acts && !force_.is_coulomb) {
    throw InputError(
        "--interaction: the electrons of an atom or a molecule take coulomb or none; leave it out, "
        "or use --system trap");
  }
}

ModelPtr Model::made(const System& system, const Catalogue& catalogue, ModelPtr relative) {
  ModelPtr model(new Model(system, catalogue, std::move(relative)));
  if (system.is_periodic()) {
    box_of(*model);
    return model;
  }
  model->interaction_kind_.validate(*model);  // it may ask for the scales
  if (!system.occupation.empty()) validate_occupation(system, model->wells());
  return model;
}

ModelPtr Model::of(const System& system, const Catalogue& catalogue) {
  return made(system, catalogue, nullptr);
}

ModelPtr Model::changed_to(const System& system) const {
  if (system == *this) return shared_from_this();
  System alike = system;
  alike.occupation = occupation;
  return made(system, catalogue_, alike == *this && interacts() ? shared_from_this() : nullptr);
}

double Model::length_scale() const { return 1 / std::sqrt(energy_scale()); }

const DotState& Model::dot_state() const {
  return derived(+[](const Model& model) { return dot_state_of(model); });
}

std::vector<WellSite> Model::wells() const {
  return kind_.may_have_barriers ? mean_field().wells : std::vector<WellSite>(1);
}

std::optional<double> Model::escape() const {
  return kind_.may_have_barriers && !has_nuclei() ? mean_field().escape : std::nullopt;
}

std::shared_ptr<const Surveyed> Model::survey_of(const Model& model) {
  if (model.relative_) return model.relative_->derived(survey_of);
  return survey_wells(model, model.force_, model.kind_.potential(model));
}

MeanField Model::solve_mean_field(const Model& model) {
  if (model.is_periodic()) throw std::logic_error("a box has no mean field");
  if (orbital_count(model) > kMostMeanFieldOrbitals) {
    throw InputError(
        fmt::format("--particles: orbitals that adapt take up to {} fermions of each spin; lower "
                    "--particles or --spin",
                    kMostMeanFieldOrbitals));
  }
  if (model.has_nuclei()) return solve_nuclei(model, model.nuclei_);
  const PotentialAt potential = model.kind_.potential(model);
  if (model.recipe == 1) return solve_in_oscillator_functions(model, model.force_, potential);
  const Surveyed& survey = *model.derived(survey_of);
  MeanField field = solve_wells(model, model.force_, survey);
  if (has_configurations(model)) configure_wells(model, model.force_, potential, survey, field);
  return field;
}

bool is_complex(const Model& model) {
  if (model.is_periodic()) return !box_of(model).bands.is_real;
  return is_complex(static_cast<const System&>(model));
}

ModelPtr Models::of(const System& system) {
  constexpr std::size_t kKept = 24;
  for (const ModelPtr& model : recent_) {
    if (*model == system) return model;
  }
  recent_.push_front(Model::of(system, catalogue_));
  recent_.resize(std::min(recent_.size(), kKept));
  return recent_.front();
}

}  // namespace driftwalk
