#pragma once

// Stochastic reconfiguration in sample space, with momentum: SPRING (Goldshlager, Abrahamsen and
// Lin, arXiv:2401.10190). No matrix has the size of the parameters squared.

#include <functional>
#include <span>
#include <vector>

#include "sampling/slope_matrix.hpp"

namespace driftwalk {

inline constexpr double kSpringDamping = 2e-4, kSpringMomentum = 0.95;

/// The samples of one step, over all ranks. If Ψ is complex, each has two rows in turn: its real
/// parts and its imaginary ones.
struct Batch {
  Batch(int samples, bool is_complex, int parameters)
      : parts(is_complex ? 2 : 1),
        slopes(samples * parts + 1, parameters),
        energies(static_cast<std::size_t>(samples) * parts),
        steepness(samples) {}

  int rows() const { return static_cast<int>(energies.size()); }

  int parts;
  SlopeMatrix slopes;  ///< ∂lnΨ/∂θ; one more row is scratch
  std::vector<double> energies;
  std::vector<double> steepness;  ///< |∇lnΨ|², by sample
};

/// A batch's local energies as a search may use them: weighted down near nodes, and clipped.
struct TamedEnergies {
  TamedEnergies(const Batch& batch, int particles, bool moves_nodes);

  std::vector<double> weights;     ///< by sample; their sum is 1
  std::vector<double> deviations;  ///< by row, from the mean
  double energy = 0;               ///< the weighted mean, before clipping
  double variance = 0;
  /// The median size of the real deviations, which no outlier moves. NaN if a sample is not finite.
  double spread = 0;
};

/// How the ranks share the products of the rows.
struct GramShare {
  GramKernel* kernel;
  int rank;
  int ranks;
  /// Leaves on every rank the numbers that are not zero on some rank.
  std::function<void(std::span<double>)> pool;
};

/// Updates `direction`, which is about -S⁻¹ ⟨δO δE_L⟩ with each parameter measured in its unit. It
/// overwrites the slopes. Returns false, and leaves the direction, if the batch has no solution.
bool update_direction(Batch& batch, const TamedEnergies& energies, std::span<const float> units,
                      const GramShare& share, std::vector<float>& direction);

}  // namespace driftwalk
