#pragma once

#include <algorithm>
#include <cmath>

#include "hamiltonian/systems/molecule.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Two nuclei, at x = -R/2 and x = R/2.
struct Diatomic : Molecule {
  using Molecule::Molecule;

  static constexpr const char* kName = "diatomic";
  static constexpr bool kMayHaveBarriers = true;
  static constexpr Range kDistances{0.2, 30};

  static std::vector<SystemOption> options() {
    return {{"charges", SystemOption::Kind::list, "of a molecule's two nuclei, such as 3,1"},
            {"distance", SystemOption::Kind::real, "between a molecule's nuclei, in bohr"}};
  }

  static void configure(SystemInput& in, System& system) {
    const std::vector<double> charges = system.parameters["charges"] = in.needed_list("charges");
    validate_charges(charges);
    system.parameters["distance"] = {in.needed_real("distance", kDistances)};
    in.read_particles(system, static_cast<int>(charges[0] + charges[1]), 3);
  }

  static void validate(const System& system) {
    validate_charges(system.parameter("charges"));
    require_within("--distance", system.parameter("distance")[0], kDistances);
    Molecule::validate(system);
  }

  static Description describe(const System& system) {
    const std::vector<Nucleus> pair = nuclei(system);
    const double distance = system.parameter("distance")[0];
    return {fmt::format("a molecule of charges {} and {}, distance {}", pair[0].charge,
                        pair[1].charge, distance),
            {{"charges", std::vector{pair[0].charge, pair[1].charge}}, {"distance", distance}}};
  }

  static std::vector<Nucleus> nuclei(const System& system) {
    const std::vector<double>& charges = system.parameter("charges");
    const double half = system.parameter("distance")[0] / 2;
    return {{{-half, 0, 0}, static_cast<int>(charges.front())},
            {{half, 0, 0}, static_cast<int>(charges.back())}};
  }

 private:
  static void validate_charges(const std::vector<double>& charges) {
    const auto is_element = [](double z) { return z >= 1 && z <= kHeaviest && z == std::round(z); };
    if (charges.size() == 2 && std::ranges::all_of(charges, is_element)) return;
    throw InputError(
        "--charges: give two whole numbers from 1 (hydrogen) to 10 (neon), with a comma between, "
        "as in 3,1");
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
