#include "periodic/box_options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "driftwalk/error.hpp"
#include "periodic/crystal_start.hpp"
#include "periodic/twists.hpp"
#include "system/cell.hpp"

namespace driftwalk {
namespace {

constexpr std::string_view kBeforeTwist = ", twist ";
constexpr Range kSpacings{1e-3, 1e4};
constexpr Range kMasses{1e-4, 1e6};
constexpr Range kEwaldAccuracies{1e-11, 1e-2};

/// Up to a factor, unless the user listed them.
std::vector<double> read_vectors(SystemInput& in, System& system, bool& is_listed) {
  const std::string word = in.word("cell", "cubic");
  is_listed = word.empty();
  std::vector<double> vectors = is_listed ? in.needed_list("cell") : std::vector<double>();
  in.read_particles(system, 2, vectors.size() == 1 ? 1 : vectors.size() == 9 ? 3 : 2);
  if (is_listed) return vectors;
  if (word == "triangular") {
    if (system.dim == 2) return {1, 0, 0.5, std::sqrt(0.75)};
    throw InputError("--cell triangular needs --dim 2; list the lattice vectors of any other cell");
  }
  for (int k = 0; k < system.dim * system.dim; ++k)
    vectors.push_back(k % (system.dim + 1) == 0 ? 1 : 0);
  return vectors;
}

Cell cell_of(const System& system) {
  const std::vector<double>& vectors = system.parameter("cell");
  if (std::ssize(vectors) == std::ptrdiff_t{1} * system.dim * system.dim)
    return {vectors, system.dim};
  throw InputError(fmt::format(
      "--cell: {} numbers are no cell for --dim {}; give {}, one lattice vector after another",
      vectors.size(), system.dim, system.dim * system.dim));
}

void read_size(SystemInput& in, System& system, bool has_size) {
  if (in.has("rs") && in.has("density"))
    throw InputError("--rs and --density say the same; give one of them");
  if (!in.has("rs") && !in.has("density")) {
    if (has_size) return;
    throw InputError(
        "--system periodic needs a size; give --rs or --density, or list the vectors of --cell");
  }
  const Range densities{1 / ball(system.dim, kSpacings.high), 1 / ball(system.dim, kSpacings.low)};
  const double each = in.has("rs") ? ball(system.dim, in.needed_real("rs", kSpacings))
                                   : 1 / in.needed_real("density", densities);
  const double scale = std::pow(system.particles * each / cell_of(system).volume, 1.0 / system.dim);
  for (double& component : system.parameters["cell"]) component *= scale;
}

void read_twist(SystemInput& in, System& system) {
  if (!in.has("twist")) return;
  if (in.word("twist", "").empty()) {
    system.parameters["twist"] = in.needed_list("twist");
  } else if (in.has("twist-number")) {
    const Place twist = numbered_twist(in.count("twist-number", 1, 1, 1'000'000), system.dim);
    system.parameters["twist"].assign(twist.begin(), twist.begin() + system.dim);
  } else {
    throw InputError(
        "--twist average is for run, optimize, dmc and sweeps of them; give one twist here");
  }
}

void refuse_options_of_traps(const System& system) {
  const char* option = system.field != 0            ? "--field"
                       : system.angular_momentum    ? "--angular-momentum"
                       : system.excited             ? "--excited"
                       : !system.occupation.empty() ? "--occupation"
                       : system.recipe == 1         ? "--recipe 1"
                                                    : nullptr;
  if (option == nullptr) return;
  throw InputError(fmt::format(
      "{} is for finite systems{}; leave it out, or use --system trap", option,
      system.field != 0 ? ", since plane waves are no orbitals in a field" : ", and not a box"));
}

double parameter_or(const System& system, const char* name, double otherwise) {
  return system.parameters.contains(name) ? system.parameter(name)[0] : otherwise;
}

}  // namespace

std::vector<SystemOption> box_options() {
  using enum SystemOption::Kind;
  return {
      {"rs", real, "of a periodic box: the radius of a ball with the volume per particle"},
      {"density", real, "of a periodic box: particles per length, area or volume"},
      {"cell",
       list,
       "cubic (default), triangular, or the lattice vectors with commas between; --rs or "
       "--density scales it",
       {"cubic", "triangular"}},
      {"twist",
       list,
       "in units of the reciprocal vectors, as in 0.1,0.2,0.35 (default 0); average takes "
       "--twists of them",
       {"average"}},
      {"twist-number", count, "with --twist average: only this one of its twists"},
      {"phase",
       word,
       "of a periodic box: a liquid has waves for orbitals, and a crystal a Gaussian at each site "
       "(default liquid; optimize compares them where a crystal is likely)",
       {"liquid", "crystal"}},
      {"mass", real, "of the particles in a periodic box, with hbar = 1 (default 1)"},
      {"ewald-accuracy", real,
       "the error per particle of one configuration's Coulomb energy, in units of 1/rs (default "
       "1e-6)"},
      {"potential", formula, "one with the period of a box"}};
}

void configure_box(SystemInput& in, System& system) {
  for (const char* name :
       {"omega", "omega-y", "omega-z", "distance", "detuning", "charge", "charges"}) {
    if (!in.has(name)) continue;
    throw InputError(fmt::format(
        "--{} is for finite systems, and not a box; leave it out, and give --rs or --density",
        name));
  }
  bool is_listed = false;
  system.parameters["cell"] = read_vectors(in, system, is_listed);
  read_size(in, system, is_listed);
  read_twist(in, system);
  if (in.has("phase")) system.texts["phase"] = in.word("phase", "");
  system.parameters["mass"] = {in.real("mass", 1, kMasses)};
  system.parameters["ewald-accuracy"] = {
      in.real("ewald-accuracy", kUsualEwaldAccuracy, kEwaldAccuracies)};
  if (in.has("potential")) system.formula = in.needed_formula("potential", system.dim);
}

void validate_box(const System& system) {
  refuse_options_of_traps(system);
  require_within("--rs", spacing_of(system), {0.999 * kSpacings.low, 1.001 * kSpacings.high});
  require_between("--particles", system.particles, 1, kMaxFermions);  // each pair keeps its terms
  require_within("--mass", system.mass(), kMasses);
  require_within("--ewald-accuracy", ewald_accuracy_of(system), kEwaldAccuracies);
  if (twist_of(system) != Place{} && !system.is_fermionic()) {
    throw InputError(
        "--twist: bosons have no shells to average over, and a twist would only set them flowing; "
        "leave it out");
  }
}

Description describe_box(const System& system) {
  const double volume = cell_of(system).volume, spacing = spacing_of(system);
  const Place whole = twist_of(system);
  const std::vector twist(whole.begin(), whole.begin() + system.dim);
  Description description{
      fmt::format("a periodic {}D box of {} {:.6g}, rs {:.6g}", system.dim,
                  std::array{"length", "area", "volume"}[system.dim - 1], volume, spacing),
      {{"cell", system.parameter("cell")},
       {"rs", spacing},
       {"density", system.particles / volume},
       {"twist", twist},
       {"mass", system.mass()}}};
  description.facts.emplace_back("phase", is_crystal(system) ? "crystal" : "liquid");
  if (is_crystal(system)) description.phrase += ", as a crystal";
  if (system.mass() != 1) description.phrase += fmt::format(", mass {:.6g}", system.mass());
  if (whole != Place{})
    description.phrase += fmt::format("{}{:.4g}", kBeforeTwist, fmt::join(twist, ","));
  if (system.formula.empty()) return description;
  description.phrase += ", potential " + system.formula;
  description.facts.emplace_back("potential", system.formula);
  return description;
}

std::string averaged_over_twists(std::string phrase) {
  const std::size_t start = phrase.find(kBeforeTwist);
  return phrase.replace(start, phrase.find(", ", start + 1) - start, ", averaged over twists");
}

double spacing_of(const System& system) {
  return std::pow(cell_of(system).volume / (system.particles * ball(system.dim, 1)),
                  1.0 / system.dim);
}

Place twist_of(const System& system) {
  Place twist{};
  if (!system.parameters.contains("twist")) return twist;
  const std::vector<double>& given = system.parameter("twist");
  if (given == std::vector{0.0}) return twist;
  if (std::ssize(given) != system.dim) {
    throw InputError(
        fmt::format("--twist: {} numbers do not suit --dim {}; give one for each lattice vector",
                    given.size(), system.dim));
  }
  for (int d = 0; d < system.dim; ++d) {
    require_within("--twist", given[d], {-1e3, 1e3});
    twist[d] = std::remainder(given[d], 1) + 0.0;
  }
  return twist;
}

double ewald_accuracy_of(const System& system) {
  return parameter_or(system, "ewald-accuracy", kUsualEwaldAccuracy);
}

}  // namespace driftwalk
