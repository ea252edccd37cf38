#pragma once

#include "system/catalogue.hpp"

namespace driftwalk {

/// That of registry.hpp.
const Catalogue& catalogue();

/// Throws InputError if the system names none.
inline const Confinement& confinement_of(const System& system) {
  return entry_named(catalogue().confinements, system.confinement, "--system");
}

bool has_beta(const TrialFunction& trial);

}  // namespace driftwalk
