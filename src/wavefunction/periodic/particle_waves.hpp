#pragma once

#include "simd/matrix.hpp"
#include "simd/plane_waves.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The plane waves at each particle, and at the last proposal. A WaveJastrow keeps them up to date
/// for the factors after it.
template <int Dim>
struct ParticleWaves {
  ParticleWaves(const Cell& cell, const std::vector<Miller>& waves, int particles)
      : list(waves), source(cell, waves), own(particles, static_cast<int>(waves.size()) + 1) {}

  int count() const { return static_cast<int>(list.size()); }

  std::vector<Miller> list;
  PlaneWaves<Dim> source;
  Table<Complex> own;  ///< [particle][wave]; no row is empty
  const Complex* proposed = nullptr;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
