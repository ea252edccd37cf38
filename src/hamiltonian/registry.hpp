#pragma once

// The one place where potentials and Jastrow factors are registered (docs/extending.md).

#include "hamiltonian/atom.hpp"
#include "hamiltonian/interactions.hpp"
#include "hamiltonian/trap.hpp"
#include "wavefunction/jastrow/flexible.hpp"
#include "wavefunction/jastrow/hard_sphere_jastrow.hpp"
#include "wavefunction/jastrow/no_jastrow.hpp"
#include "wavefunction/jastrow/pade.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class... Entries>
struct Registry {};

using Confinements = Registry<Trap, Atom>;
using Interactions = Registry<Coulomb, NoInteraction, HardSpheres>;
using Jastrows = Registry<Pade, Flexible, HardSphereJastrow, NoJastrow>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
