#pragma once

// The one place where potentials and Jastrow factors are registered (docs/extending.md).

#include "hamiltonian/atom.hpp"
#include "hamiltonian/interactions.hpp"
#include "hamiltonian/trap.hpp"
#include "wavefunction/jastrow/flexible.hpp"
#include "wavefunction/jastrow/hard_sphere_jastrow.hpp"
#include "wavefunction/jastrow/no_jastrow.hpp"
#include "wavefunction/jastrow/pade.hpp"

DRIFTWALK_KERNEL_BEGIN

template <class... Entries>
struct Registry {};

using Confinements = Registry<Trap, Atom>;
using Interactions = Registry<Coulomb, NoInteraction, HardSpheres>;
using Jastrows = Registry<Pade, Flexible, HardSphereJastrow, NoJastrow>;

DRIFTWALK_KERNEL_END
