#pragma once

#include "driftwalk/system.hpp"
#include "support/jet.hpp"

namespace driftwalk::reference {

/// All of a trial function that moves whole but its simple Jastrow factor: the Gaussian, the
/// many-body factor, and the determinants with backflow and pairing. It follows the formulas of
/// docs/trial-functions.md, and tells what a coefficient multiplies from its name. Only the lengths
/// and scales come from the program.
Jet many_body_part(const System& system, const TrialFunction& trial,
                   const std::vector<Position>& x);

}  // namespace driftwalk::reference
