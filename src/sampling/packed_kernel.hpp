#pragma once

#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "hamiltonian/hamiltonian.hpp"
#include "sampling/hopping.hpp"
#include "sampling/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Loads groups of chains into packs, runs sweeps on them, and hands back what they measured.
template <class Psi>
class PackedKernel final : public Kernel {
 public:
  using Point = typename Psi::Point;
  using Real = typename Point::Real;
  static constexpr int kGroups = Real::kLanes / kGroupSize;
  static constexpr int kDim = Point::kDim;

  template <class... Parts>
  explicit PackedKernel(const Model& model, Parts&&... parts_of_psi)
      : psi_(std::forward<Parts>(parts_of_psi)...),
        hamiltonian_(model),
        noise_(model.particles),
        momenta_(model.particles),
        ages_(model.particles),
        per_move_(1.0 / model.particles),
        largest_kick_(Psi::kMovesWhole ? largest_whole_kick(model) : Langevin::kLargestKick) {
    if (needs_hops(model)) hops_.emplace(model);
  }

  std::size_t width() const override { return kGroups; }

  void sample(ChainGroup* groups, std::size_t first_group, const Move& move, const Stretch& stretch,
              Observer& observer) override {
    const bool langevin = move.sampler == Sampler::langevin;
    const bool wants_positions = observer.wants_positions();
    const bool wants_derivatives = observer.wants_derivatives();
    const Langevin rule(move.step, move.friction,
                        move.friction == kOverdamped ? Langevin::kLargestKick : largest_kick_,
                        Psi::kMovesWhole ? move.lengthening : Place{1, 1, 1});
    load(groups);
    for (int g = 0; g < kGroups; ++g) sums_.load_group(g, groups[g].open_row);
    std::uint64_t filled = stretch.filled;
    for (int sweep = 0; sweep < stretch.sweeps; ++sweep) {
      if constexpr (Psi::kMayHop) {
        if (move.hops && hops_) hop(psi_, *hops_, sweep, groups[0].stream);
      }
      noise_.advance(groups, stretch.sweeps - sweep, langevin);
      const Real moved = langevin ? langevin_sweep(psi_, momenta_, rule, noise_)
                                  : metropolis_sweep(psi_, move.step, noise_);
      const LocalValues<Real> local = hamiltonian_.measure(psi_);
      sums_.add(local, stretch.shift, moved * per_move_, 1);
      if (wants_positions) report_positions(groups, first_group, observer);
      if (wants_derivatives) report_derivatives(local.energy, first_group, observer);
      if (++filled < stretch.bin) continue;
      for (int g = 0; g < kGroups; ++g) observer.on_row(first_group + g, sums_.group(g));
      sums_.clear();
      filled = 0;
    }
    for (int g = 0; g < kGroups; ++g) groups[g].open_row = sums_.group(g);
    store(groups);
  }

  void diffuse(ChainGroup* groups, const Diffusion& diffusion, DiffusionResult* results) override {
    const Langevin rule(diffusion.time_step, kOverdamped);
    const double limit = diffusion.energy_limit;
    load(groups);
    for (int g = 0; g < kGroups; ++g) {
      for (std::size_t i = 0; i < ages_.size(); ++i)
        ages_[i].load_group(g, groups[g].ages[i].data());
    }
    sums_.clear();
    Real log_weight = 0, weight = 1, weight_sum = 0;
    Real accepted_jump = 0, proposed_jump = 0, clipped = 0, stuck = 0;
    Real old_rate = clamp(diffusion.reference_energy - hamiltonian_.measure(psi_).energy, limit);
    for (int step = 0; step < diffusion.steps; ++step) {
      noise_.advance(groups, diffusion.steps - step, true);
      const DiffusionSweep<Real> sweep = fixed_node_sweep(psi_, ages_, rule, noise_);
      const LocalValues<Real> local = hamiltonian_.measure(psi_);
      const Real raw_rate = diffusion.reference_energy - local.energy;
      const Real rate = clamp(raw_rate, limit);
      const Real growth = (old_rate + rate) * (diffusion.effective_step / 2);
      const auto is_stuck = sweep.oldest > kStuckAge;
      log_weight += select(is_stuck, min(growth, 0), growth);
      weight = exp(log_weight);
      old_rate = rate;

      sums_.add(local, diffusion.reference_energy, sweep.moved * per_move_, weight);
      weight_sum += weight;
      accepted_jump += sweep.accepted_jump;
      proposed_jump += sweep.proposed_jump;
      clipped += select(abs(raw_rate) > limit, 1, 0);
      stuck += select(is_stuck, 1, 0);
    }
    store(groups);
    for (int g = 0; g < kGroups; ++g) {
      for (std::size_t i = 0; i < ages_.size(); ++i) groups[g].ages[i] = lanes(ages_[i], g);
      results[g] = {sums_.group(g),          lanes(weight_sum, g),    lanes(weight, g),
                    lanes(accepted_jump, g), lanes(proposed_jump, g), lanes(clipped, g),
                    lanes(stuck, g)};
    }
  }

  Evaluation evaluate(const ChainGroup& group) override {
    Evaluation result{};
    if constexpr (kGroups == 1) {
      load(&group);
      const LocalValues<Real> local = hamiltonian_.measure(psi_);
      // At a given place a contact adds nothing.
      const Real hidden = hamiltonian_.is_contact() ? local.interaction : 0;
      result.kinetic = lanes(local.kinetic + hidden, 0);
      result.external = lanes(local.external, 0);
      result.interaction = lanes(local.interaction - hidden, 0);
      unpack(psi_.derivatives().gradient, 0, result.gradient);
      unpack(psi_.parameter_terms(), 0, result.parameters);
      result.log_psi = lanes(psi_.log_value(), 0);
      result.phase = lanes(select(psi_.sign() < 0, std::numbers::pi, 0), 0);
      if constexpr (Psi::kMovesWhole) {
        if (psi_.is_complex()) {
          const auto& imaginary = psi_.imaginary_parts();
          result.phase = lanes(imaginary.phase, 0);
          result.imaginary_energy = lanes(imaginary.energy, 0);
          unpack(imaginary.gradient, 0, result.phase_gradient);
          unpack(imaginary.terms, 0, result.imaginary_parameters);
        }
      }
    }
    return result;
  }

  TrialMove try_move(const ChainGroup& group, int particle, double time_step) override {
    TrialMove result{};
    if constexpr (kGroups == 1) {
      load(&group);
      const auto move =
          Langevin(time_step, kOverdamped).propose(psi_, particle, momenta_[particle]);
      const Point& y = move.position;
      const Real log_ratio = exact_log_ratio(psi_, particle, y, move.log_ratio);
      const Site<Point> there = psi_.refined(particle, y, psi_.at_proposal(particle, y));
      unpack(std::vector{y}, 0, result.position);
      unpack(std::vector{move.momentum}, 0, result.momentum);
      unpack(std::vector{there.gradient}, 0, result.gradient);
      result.psi_ratio = lanes(move.ratio * exp(log_ratio), 0);
      result.odds = lanes(odds(move.ratio, log_ratio, move.log_green), 0);
    }
    return result;
  }

 private:
  /// A Row in packs.
  struct Sums {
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

  static Lanes lanes(const Real& pack, int g) {
    Lanes result;
    pack.store_group(g, result.data());
    return result;
  }

  static void unpack(const std::vector<Point>& points, int g, std::vector<Lanes>& to) {
    to.resize(points.size() * kDim);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = lanes(points[k / kDim][k % kDim], g);
  }

  static void unpack(const std::vector<ParameterTerms<Real>>& terms, int g,
                     std::vector<ParameterSample>& to) {
    to.resize(terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
      to[k] = {lanes(terms[k].slope, g), lanes(terms[k].curvature, g),
               lanes(terms[k].energy_slope, g), lanes(terms[k].displacement, g)};
    }
  }

  void load(const ChainGroup* groups) {
    for (int g = 0; g < kGroups; ++g) {
      for (std::size_t k = 0; k < momenta_.size() * kDim; ++k) {
        psi_.positions()[k / kDim][k % kDim].load_group(g, groups[g].positions[k].data());
        momenta_[k / kDim][k % kDim].load_group(g, groups[g].momenta[k].data());
      }
    }
    psi_.reset();
    noise_.clear();
  }

  void store(ChainGroup* groups) {
    for (int g = 0; g < kGroups; ++g) {
      unpack(psi_.positions(), g, groups[g].positions);
      unpack(momenta_, g, groups[g].momenta);
    }
  }

  void report_positions(ChainGroup* groups, std::size_t first_group, Observer& observer) {
    for (int g = 0; g < kGroups; ++g) {
      unpack(psi_.positions(), g, groups[g].positions);
      observer.on_positions(first_group + g, groups[g].positions);
    }
  }

  void report_derivatives(const Real& energy, std::size_t first_group, Observer& observer) {
    Real steepness = 0;
    for (const Point& gradient : psi_.gradient()) steepness += square(gradient);
    const auto& terms = psi_.parameter_terms();
    if constexpr (Psi::kMovesWhole) {
      if (psi_.is_complex()) {
        const auto& imaginary = psi_.imaginary_parts();
        for (const Point& gradient : imaginary.gradient) steepness += square(gradient);
        unpack(imaginary.terms, 0, imaginary_parameters_);
        observer.on_imaginary_parts(first_group, lanes(imaginary.energy, 0), imaginary_parameters_);
      }
    }
    for (int g = 0; g < kGroups; ++g) {
      observer.on_steepness(first_group + g, lanes(steepness, g));
      unpack(terms, g, parameters_);
      observer.on_derivatives(first_group + g, lanes(energy, g), parameters_);
    }
  }

  Sums sums_;
  Psi psi_;
  Hamiltonian<Point> hamiltonian_;
  Noise<Point> noise_;
  std::vector<Point> momenta_;
  std::vector<Real> ages_;
  std::vector<ParameterSample> parameters_;
  std::vector<ParameterSample> imaginary_parameters_;
  std::optional<Hops> hops_;
  double per_move_;
  double largest_kick_;  // at finite friction
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
