#pragma once

// The parts of a trial function that is built on a mean field. The expansions and amplitudes come
// from the program, and the functions that they multiply from docs/trial-functions.md.

#include "driftwalk/system.hpp"
#include "support/jet.hpp"

namespace driftwalk::reference {

/// The determinant, or the product for bosons, at the quasi-particle positions q.
Jet field_determinant(const System& system, const TrialFunction& trial,
                      const std::vector<Position>& q);

/// The exponent of the cusps, of alpha's envelope, and of the many-body factor around nuclei.
Jet field_exponent(const System& system, const TrialFunction& trial,
                   const std::vector<Position>& x);

}  // namespace driftwalk::reference
