#pragma once

// How particles share the wells of a potential. They repel through the numbers in the wells alone,
// as in the constant-interaction model of coupled dots. That leaves the orbitals' shapes within a
// well to the Jastrow factor.

#include "orbitals/mean_field/arrangements.hpp"
#include "orbitals/mean_field/one_body_states.hpp"

namespace driftwalk {

struct WellSharing {
  /// Throws InputError if the system's occupation does not fit into the wells.
  WellSharing(const System& system, const PairForce& force, const OneBodyStates& states,
              const Terrain& terrain);

  std::vector<WellSite> wells;
  SharingModel model;  ///< over the states
  Arrangement lowest;
  Sharing sharing;
  bool open_shell = false;
};

}  // namespace driftwalk
