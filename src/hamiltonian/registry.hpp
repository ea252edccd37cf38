#pragma once

// The one place where potentials and Jastrow factors are registered (docs/extending.md).

#include "hamiltonian/atom.hpp"
#include "hamiltonian/interactions.hpp"
#include "hamiltonian/trap.hpp"
#include "wavefunction/flexible.hpp"
#include "wavefunction/hard_sphere_jastrow.hpp"
#include "wavefunction/no_jastrow.hpp"
#include "wavefunction/pade.hpp"

DRIFTWALK_KERNEL_BEGIN

template <class... Entries>
struct Registry {};

using Confinements = Registry<Trap, Atom>;
using Interactions = Registry<Coulomb, NoInteraction, HardSpheres>;
using Jastrows = Registry<Pade, Flexible, HardSphereJastrow, NoJastrow>;

DRIFTWALK_KERNEL_END
