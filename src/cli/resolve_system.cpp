// The options of the system and its state.

#include <cmath>

#include "cli/laboratory.hpp"
#include "cli/option_values.hpp"
#include "cli/resolver.hpp"
#include "driftwalk/error.hpp"
#include "hamiltonian/catalogue.hpp"
#include "model/box.hpp"
#include "model/candidates.hpp"
#include "orbitals/states/dot_state.hpp"
#include "periodic/box_options.hpp"
#include "periodic/crystal_start.hpp"
#include "trial/orbital_labels.hpp"

namespace driftwalk {
namespace {

/// Whether the option has a value, in either unit.
bool has_in_either_unit(const Resolver& in, const std::string& name) {
  return in.has(name) || (twin_of(name) != nullptr && in.has(twin_of(name)->laboratory));
}

/// The option's twin if that is what the user gave, and else null.
const Twin* given_twin(const Resolver& in, const std::string& name,
                       const std::optional<Material>& material) {
  const Twin* twin = twin_of(name);
  if (twin == nullptr || !in.has(twin->laboratory)) return nullptr;
  if (!material) {
    throw InputError(fmt::format(
        "--{} needs a material; give --material gaas, or --effective-mass and --dielectric",
        twin->laboratory));
  }
  if (in.has(name)) {
    throw InputError(
        fmt::format("--{} and --{} say the same; give one of them", name, twin->laboratory));
  }
  return twin;
}

double in_either_unit(Resolver& in, const std::string& name,
                      const std::optional<Material>& material, double otherwise, Range range) {
  const Twin* twin = given_twin(in, name, material);
  if (twin == nullptr) return in.real(name, otherwise, range.low, range.high);
  const double unit = (material.value().*twin->per_unit)();
  return in.real(twin->laboratory, 0, range.low * unit, range.high * unit) / unit;
}

std::optional<Material> resolve_material(Resolver& in) {
  Material material;
  if (in.has("material")) {
    in.text("material", "");
    material = kGalliumArsenide;
  } else if (in.has("effective-mass") != in.has("dielectric")) {
    throw InputError("--effective-mass and --dielectric go together; give both, or a --material");
  } else if (!in.has("dielectric")) {
    return {};
  }
  material.effective_mass = in.real("effective-mass", material.effective_mass, 1e-4, 1e4);
  material.dielectric = in.real("dielectric", material.dielectric, 1e-2, 1e4);
  return material;
}

class ResolvedInput final : public SystemInput {
 public:
  /// `reader` names the entry, as in "--system trap".
  ResolvedInput(Resolver& in, std::string reader, const std::optional<Material>& material)
      : in_(in), reader_(std::move(reader)), material_(material) {}

  bool has(const std::string& name) override { return has_in_either_unit(in_, name); }
  int count(const std::string& name, int otherwise, int low, int high) override {
    return static_cast<int>(in_.count(name, otherwise, low, high));
  }
  double real(const std::string& name, double otherwise, Range range) override {
    return in_either_unit(in_, name, material_, otherwise, range);
  }
  double needed_real(const std::string& name, Range range) override {
    if (!has(name)) needed_text(name);
    return real(name, 0, range);
  }
  std::vector<double> needed_list(const std::string& name) override {
    const Twin* twin = given_twin(in_, name, material_);
    const std::string option = twin == nullptr ? name : twin->laboratory;
    std::vector<double> list = parse_list(needed_text(option), "--" + option);
    for (double& value : list) value /= twin == nullptr ? 1 : (material_.value().*twin->per_unit)();
    return list;
  }

  std::string word(const std::string& name, const std::string& otherwise) override {
    if (given_twin(in_, name, material_) != nullptr) return "";
    const std::string value = in_.text(name, otherwise);
    return std::ranges::count(option_named(name, name).words, value) > 0 ? value : "";
  }
  std::string needed_text(const std::string& name) override {
    if (in_.has(name)) return in_.text(name, "");
    throw InputError(fmt::format("{} needs --{}; give it a value: {}", reader_, name,
                                 option_named(name, name).help));
  }
  std::string needed_formula(const std::string& name, int dim) override {
    const Twin* twin = given_twin(in_, name, material_);
    if (twin == nullptr) return in_.formula(needed_text(name), dim, "--" + name);
    const std::string option = twin->laboratory;
    return fmt::format(
        "({})/{}",
        in_.formula(needed_text(option), dim, "--" + option, material_.value().length_in_nm()),
        material_.value().energy_in_mev());
  }
  void read_particles(System& system, int usual_particles, int usual_dim) override {
    system.statistics =
        in_.text("statistics", "fermions") == "bosons" ? Statistics::bosons : Statistics::fermions;
    system.particles =
        count("particles", usual_particles, 1, system.is_fermionic() ? kMaxFermions : kMaxBosons);
    system.dim = count("dim", usual_dim, 1, 3);
  }

 private:
  Resolver& in_;
  std::string reader_;
  std::optional<Material> material_;
};

/// Lets the entry that `option` names read its own options, and returns that name. An option that
/// stands for an entry replaces the usual one, and conflicts with any other.
template <class Entry>
std::string configure(Resolver& in, const std::vector<Entry>& entries, const std::string& option,
                      const std::string& usual, const std::optional<Material>& material,
                      System& system) {
  std::string name = in.text(option, usual);
  const std::string flag = "--" + option;
  const std::vector<SystemOption> own = entry_named(entries, name, flag.c_str()).options;
  for (const Entry& entry : entries) {
    if (entry.implied_by.empty() || !has_in_either_unit(in, entry.implied_by)) continue;
    if (std::ranges::count(own, entry.implied_by, &SystemOption::name) > 0) continue;
    if (name != usual && name != entry.name) {
      throw InputError(fmt::format("--{} would replace that of --{} {}; leave one of them out",
                                   entry.implied_by, option, name));
    }
    in.text(option, name = entry.name);
  }
  ResolvedInput input(in, fmt::format("--{} {}", option, name), material);
  entry_named(entries, name, flag.c_str()).configure(input, system);
  return name;
}

void resolve_field(Resolver& in, std::optional<Material>& material, System& system) {
  if (!has_in_either_unit(in, "field")) return;
  system.field = in_either_unit(in, "field", material, 0, kFieldRange);
  Material vacuum;
  Material& medium = material ? *material : vacuum;
  medium.g_factor = in.real("g-factor", medium.g_factor, kGFactorRange.low, kGFactorRange.high);
  system.g_factor = medium.g_factor * medium.effective_mass;
}

/// Without them the result would be that of another system.
void refuse_options_of_boxes(const Resolver& in) {
  std::vector<std::string> names{"twists"};
  for (const SystemOption& option : box_options()) {
    if (option.name != "potential") names.push_back(option.name);  // which also makes a well
  }
  for (const std::string& name : names) {
    if (!has_in_either_unit(in, name)) continue;
    throw InputError(
        fmt::format("--{} is for a periodic box; give --system periodic, or leave it out", name));
  }
}

/// A search that compares the phases warns of what it ends with.
void warn_of_unchosen_phase(Settings& settings) {
  const Model& model = settings.model();
  if (has_rival_phases(model)) {
    if (settings.command == "optimize" && sharings_of(model).size() > 1) return;
    if (model.particles > kMostCrystalParticles || settings.command != "optimize") {
      settings.warnings.emplace_back(
          "these orbitals are a liquid's, and a crystal may lie lower; let 'driftwalk optimize' "
          "compare the two, or choose a --phase");
    }
  }
  if (const auto warning = open_shell_warning(model)) settings.warnings.push_back(*warning);
}

std::vector<int> resolve_occupation(Resolver& in) {
  std::vector<int> occupation;
  if (!in.has("occupation")) return occupation;
  for (const double count : parse_list(in.text("occupation", ""), "--occupation")) {
    if (count != std::round(count) || std::abs(count) > kMaxBosons)
      throw InputError(
          "--occupation: give whole numbers of particles with commas between, as in 2,1");
    occupation.push_back(static_cast<int>(count));
  }
  return occupation;
}

}  // namespace

void resolve_system(Resolver& in, Settings& settings) {
  System system;
  // The record of a job that is older than the option stays as it is.
  system.recipe = in.has("recipe") || in.usual_recipe() == kRecipe
                      ? static_cast<int>(in.count("recipe", kRecipe, 1, kRecipe))
                      : in.usual_recipe();
  std::optional<Material>& material = settings.material = resolve_material(in);
  system.confinement = configure(in, catalogue().confinements, "system", "trap", material, system);
  if (!system.is_periodic()) refuse_options_of_boxes(in);
  resolve_field(in, material, system);

  const bool searches = in.has("state") && in.text("state", "") == "ground";
  const bool has_spin = system.is_fermionic() && (!searches || in.has("spin"));
  if (system.is_fermionic()) system.spin = system.particles % 2;
  if (has_spin) system.spin = static_cast<int>(in.integer("spin", system.spin, INT32_MAX / 2));
  if (in.has("angular-momentum"))
    system.angular_momentum = in.integer("angular-momentum", 0, INT32_MAX / 2);
  if (in.has("excited")) {
    if (searches) {
      throw InputError(
          "--excited counts the states of one spin, and --state ground looks for the lowest of "
          "all; leave one of them out");
    }
    system.excited = static_cast<int>(in.count("excited", 0, 0, INT32_MAX));
  }
  system.interaction =
      configure(in, catalogue().interactions, "interaction", "coulomb", material, system);
  system.occupation = resolve_occupation(in);
  if (in.has("found")) in.text("found", "");
  settings.ensemble.model = in.model_of(system);
  if (searches) {
    settings.state_search = {has_spin ? std::optional(system.spin) : std::nullopt,
                             system.angular_momentum};
  }
}

void warn_of_unchosen_state(const Resolver& in, Settings& settings) {
  const Model& model = settings.model();
  if (model.angular_momentum || !model.is_fermionic()) return;
  if (model.is_periodic()) return warn_of_unchosen_phase(settings);
  // A sum of configurations is the lowest of its spin, or as far above that as was asked.
  if (has_configurations(model) && (in.is_chosen("spin") || model.excited)) return;
  const bool is_dot = is_round_dot(model);
  const bool is_open = model.interacts() &&
                       (model.nuclei().size() == 1 ? model.spin != hund_spin(model.particles)
                                                   : has_open_shell(model, settings.trial)) &&
                       (is_dot || !in.is_chosen("spin"));
  if (!is_open && (model.field == 0 || model.particles == 1)) return;
  settings.lacks_state = true;
  settings.warnings.push_back(fmt::format(
      "{} and no state is chosen, so this need not be the ground state; find that with 'driftwalk "
      "optimize --state ground', or choose a state with {}--spin",
      is_open ? "a shell is partly filled" : "there is a field",
      is_dot ? "--angular-momentum and " : ""));
}

}  // namespace driftwalk
