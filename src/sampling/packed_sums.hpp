#pragma once

// What a kernel adds up over its sweeps, for all chains of a pack.

#include "driftwalk/engine.hpp"
#include "hamiltonian/hamiltonian.hpp"
#include "sampling/mover.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Those of group g.
template <class Real>
Lanes lanes(const Real& pack, int g) {
  Lanes result;
  pack.store_group(g, result.data());
  return result;
}

/// A Row in packs.
template <class Real>
struct PackedRow {
  Real of[column::count];

  DRIFTWALK_INLINE void clear() {
    for (Real& sum : of) sum = 0;
  }
  DRIFTWALK_INLINE void add(const LocalValues<Real>& local, double shift, const Real& acceptance,
                            const Real& weight) {
    const Real energy = local.energy - shift;
    add(column::energy, energy, weight);
    add(column::energy_square, energy * energy, weight);
    add(column::kinetic, local.kinetic, weight);
    add(column::external, local.external, weight);
    add(column::interaction, local.interaction, weight);
    add(column::virial, local.virial, weight);
    add(column::radius_square, local.radius_square, weight);
    add(column::pair_distance, local.pair_distance, weight);
    add(column::acceptance, acceptance, weight);
  }
  DRIFTWALK_INLINE void add(int c, const Real& value, const Real& weight) {
    of[c] = fma(value, weight, of[c]);
  }
  void load_group(int g, const Row& row) {
    for (int c = 0; c < column::count; ++c) of[c].load_group(g, row[c].data());
  }
  Row group(int g) const {
    Row row;
    for (int c = 0; c < column::count; ++c) of[c].store_group(g, row[c].data());
    return row;
  }
};

/// The weights of diffusion Monte Carlo, and the sums that become a DiffusionResult.
template <class Real>
class DiffusionSums {
 public:
  DiffusionSums(const Diffusion& diffusion, const LocalValues<Real>& start)
      : diffusion_(diffusion), old_rate_(diffusion.reference_energy - start.energy) {
    weighted_.clear();
    last_.clear();
  }

  DRIFTWALK_INLINE void add(const DiffusionSweep<Real>& sweep, const LocalValues<Real>& local,
                            double per_move, bool is_last) {
    const double limit = diffusion_.energy_limit, reference = diffusion_.reference_energy;
    const Real rate = reference - local.energy, acceptance = sweep.moved * per_move;
    const Real both = clamp(old_rate_, limit) + clamp(rate, limit);
    if (diffusion_.is_of_paths) {
      const Real old_weight = weight_;
      const Real share = diffusion_.has_own_clocks
                             ? sweep.accepted_jump / sweep.proposed_jump
                             : Real(diffusion_.effective_step / diffusion_.time_step);
      grow(both * share * (diffusion_.time_step / 2), sweep);
      // The trapezoid rule, as in the weights.
      const Real energy = (old_rate_ + rate) * -0.5, weight = (old_weight + weight_) * share * 0.5;
      weighted_.add(column::energy, energy, weight);
      weighted_.add(column::energy_square, rate * rate, weight);
      weighted_.of[column::acceptance] += acceptance;
      weight_sum_ += weight;
      unweighted_energy_ = fma(energy, share, unweighted_energy_);
      clock_ += share;
    } else {
      grow(both * (diffusion_.effective_step / 2), sweep);
      weighted_.add(local, reference, acceptance, weight_);
      weight_sum_ += weight_;
    }
    old_rate_ = rate;
    accepted_jump_ += sweep.accepted_jump;
    proposed_jump_ += sweep.proposed_jump;
    clipped_ += select(abs(rate) > limit, 1, 0);
    if (is_last) last_.add(local, reference, acceptance, 1);
  }

  DiffusionResult group(int g) const {
    return {weighted_.group(g),       lanes(weight_sum_, g),    lanes(weight_, g),
            lanes(accepted_jump_, g), lanes(proposed_jump_, g), lanes(clipped_, g),
            lanes(stuck_, g),         last_.group(g),           lanes(unweighted_energy_, g),
            lanes(clock_, g)};
  }

 private:
  DRIFTWALK_INLINE void grow(const Real& growth, const DiffusionSweep<Real>& sweep) {
    const auto is_stuck = sweep.oldest > kStuckAge;
    log_weight_ += select(is_stuck, min(growth, 0), growth);
    weight_ = exp(log_weight_);
    stuck_ += select(is_stuck, 1, 0);
  }

  const Diffusion diffusion_;
  Real old_rate_;  // the reference less the local energy
  Real log_weight_ = 0, weight_ = 1, weight_sum_ = 0, unweighted_energy_ = 0, clock_ = 0;
  Real accepted_jump_ = 0, proposed_jump_ = 0, clipped_ = 0, stuck_ = 0;
  PackedRow<Real> weighted_;
  PackedRow<Real> last_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
