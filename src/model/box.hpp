#pragma once

// What follows from a periodic system.

#include "model/model.hpp"
#include "periodic/bands.hpp"
#include "periodic/ewald.hpp"
#include "periodic/healed_pair.hpp"
#include "periodic/paired_waves.hpp"

namespace driftwalk {

struct Box {
  /// Throws InputError.
  explicit Box(const Model& model);

  Cell cell;
  double spacing;  ///< r_s
  double density;
  Place twist;  ///< as a wave vector
  PairCut cut;
  EwaldSplit ewald;                 ///< empty without a charge
  std::array<HealedPair, 2> pairs;  ///< of like spins, which bosons have, and of unlike ones
  Harmonics potential;
  Bands bands;
  bool may_be_crystal;  ///< whatever its own phase
};

const Box& box_of(const Model& model);
const PairedWaves& paired_waves_of(const Model& model);

/// Nothing unless its particles interact, and leave a shell open.
std::optional<std::string> open_shell_warning(const Model& model);

/// Whether no phase is chosen, and either may be the lower.
bool has_rival_phases(const Model& model);

Scales box_scales(const Model& model);
Tuning box_tuning(const Model& model);

}  // namespace driftwalk
