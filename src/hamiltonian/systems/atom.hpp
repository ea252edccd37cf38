#pragma once

#include "hamiltonian/systems/molecule.hpp"
#include "wavefunction/fermion/determinants.hpp"
#include "wavefunction/orbitals/hydrogen_basis.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// One nucleus, at the origin.
struct Atom : Molecule {
  using Molecule::Molecule;

  static constexpr const char* kName = "atom";
  static constexpr bool kMayHaveBarriers = false;

  static std::vector<SystemOption> options() {
    return {{"charge", SystemOption::Kind::count,
             "of an atom's nucleus, 1 to 10 (default: the number of particles)"}};
  }

  static void configure(SystemInput& in, System& system) {
    in.read_particles(system, in.count("charge", 2, 1, kHeaviest), 3);
    system.charge = in.count("charge", system.particles, 1, kHeaviest);
  }

  static void validate(const System& system) {
    Molecule::validate(system);
    if (system.charge < 1 || system.charge > kHeaviest) {
      throw InputError("--charge: give a value from 1 (hydrogen) to 10 (neon)");
    }
  }

  static Description describe(const System& system) {
    return {fmt::format("an atom of charge {}", system.charge), {{"charge", system.charge}}};
  }

  static std::vector<Nucleus> nuclei(const System& system) { return {{{}, system.charge}}; }

  static ScaledOrbitals scaled_orbitals(const System& system) {
    const auto is_open = [](int count) { return count > 2 && count < kAtomOrbitals; };
    const double bohr = 1.0 / system.charge;
    ScaledOrbitals orbitals{{"1s", "2s", "2px", "2py", "2pz"},
                            is_open(system.up()) || is_open(system.down()),
                            std::vector<Place>(system.particles),
                            (system.particles > 2 ? 14 : 7) * bohr,
                            -1};
    for (int i = 0; i < system.particles; ++i)
      orbitals.widths[i].fill((i == 0 || i == system.up() ? 1 : 3.5) * bohr);
    return orbitals;
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim == 3) {
      to.emplace_back(new Determinants<Point, HydrogenBasis<Point>>(system, trial));
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
