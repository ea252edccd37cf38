#pragma once

// What keeps a search off the lower states Ψ_j: it lowers the energy of H + Σ λ_j |Ψ_j⟩⟨Ψ_j|
// (Pathak, Busemeyer, Rodrigues and Wagner, J. Chem. Phys. 154, 034101). Below, r is Ψ_j/Ψ.

#include <complex>
#include <span>
#include <vector>

namespace driftwalk {

struct Landscape;
struct Batch;

struct LowerState {
  double energy;
  double variance;
  double least_penalty;  ///< λ is twice the distance of the energies, and at least this
  double inverse_size;   ///< ⟨1/|r|⟩ over samples of Ψ_j
};

/// ⟨Ψ_j|Ψ_j⟩/⟨Ψ|Ψ⟩, from ⟨|r|⟩. Unlike ⟨|r|²⟩, both means have a finite variance.
inline double norm_ratio(const LowerState& state, double size) { return size / state.inverse_size; }

/// For each lower state, a landscape has so many last parameters, whose O are r, -i r and |r|.
inline constexpr int kColumnsOfLowerState = 3;

/// The landscape of the other parameters, with the penalty.
Landscape penalized(const Landscape& whole, std::span<const LowerState> states);

/// Adds the penalty to the local energies. `ratios` is [state][sample], and `weights` have the
/// sum 1.
void penalize(Batch& batch, const std::vector<double>& weights, std::span<const LowerState> states,
              std::span<const std::complex<double>> ratios);

}  // namespace driftwalk
