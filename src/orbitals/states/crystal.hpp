#pragma once

namespace driftwalk {

/// Of so many point charges at rest in a round 2D trap: their repulsion, times the root of their
/// mean square radius. That does not depend on the trap's strength.
double crystal_repulsion(int particles);

}  // namespace driftwalk
