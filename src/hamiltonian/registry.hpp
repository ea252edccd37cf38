#pragma once

// The one place where systems, interactions and Jastrow factors are registered (docs/extending.md).

#include "hamiltonian/interactions/contact.hpp"
#include "hamiltonian/interactions/coulomb.hpp"
#include "hamiltonian/interactions/hard_spheres.hpp"
#include "hamiltonian/interactions/keldysh.hpp"
#include "hamiltonian/interactions/none.hpp"
#include "hamiltonian/interactions/pair_formula.hpp"
#include "hamiltonian/systems/atom.hpp"
#include "hamiltonian/systems/diatomic.hpp"
#include "hamiltonian/systems/double_well.hpp"
#include "hamiltonian/systems/formula_well.hpp"
#include "hamiltonian/systems/periodic.hpp"
#include "hamiltonian/systems/trap.hpp"
#include "wavefunction/jastrow/flexible.hpp"
#include "wavefunction/jastrow/hard_sphere_jastrow.hpp"
#include "wavefunction/jastrow/no_jastrow.hpp"
#include "wavefunction/jastrow/pade.hpp"
#include "wavefunction/jastrow/periodic.hpp"
#include "wavefunction/jastrow/squeezed.hpp"
#include "wavefunction/jastrow/two_body.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class... Entries>
struct Registry {};

template <class Entry>
concept HasScaledOrbitals = requires {
  &Entry::scaled_orbitals;
};

using Confinements = Registry<Trap, Atom, DoubleWell, Diatomic, FormulaWell, Periodic>;
using Interactions = Registry<Coulomb, NoInteraction, HardSpheres, Contact, Keldysh, PairFormula>;
using Jastrows =
    Registry<Pade, Flexible, Squeezed, TwoBody, HardSphereJastrow, PeriodicJastrow, NoJastrow>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
