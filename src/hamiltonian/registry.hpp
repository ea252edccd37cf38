#pragma once

// The one place where systems, interactions and Jastrow factors are registered (docs/extending.md).

#include "hamiltonian/atom.hpp"
#include "hamiltonian/diatomic.hpp"
#include "hamiltonian/double_well.hpp"
#include "hamiltonian/formula_well.hpp"
#include "hamiltonian/interactions.hpp"
#include "hamiltonian/trap.hpp"
#include "wavefunction/jastrow/flexible.hpp"
#include "wavefunction/jastrow/hard_sphere_jastrow.hpp"
#include "wavefunction/jastrow/no_jastrow.hpp"
#include "wavefunction/jastrow/pade.hpp"
#include "wavefunction/jastrow/squeezed.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class... Entries>
struct Registry {};

template <class Entry>
concept HasScaledOrbitals = requires {
  &Entry::scaled_orbitals;
};

using Confinements = Registry<Trap, Atom, DoubleWell, Diatomic, FormulaWell>;
using Interactions = Registry<Coulomb, NoInteraction, HardSpheres>;
using Jastrows = Registry<Pade, Flexible, Squeezed, HardSphereJastrow, NoJastrow>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
