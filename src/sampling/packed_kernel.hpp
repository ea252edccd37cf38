#pragma once

#include <numbers>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "hamiltonian/hamiltonian.hpp"
#include "sampling/hopping.hpp"
#include "sampling/kernel.hpp"
#include "sampling/packed_sums.hpp"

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
        per_mass_(1 / model.mass()),
        largest_kick_(Psi::kMovesWhole ? largest_whole_kick(model) : Langevin::kLargestKick) {
    if (needs_hops(model)) hops_.emplace(model);
  }

  std::size_t width() const override { return kGroups; }

  void sample(ChainGroup* groups, std::size_t first_group, const Move& move, const Stretch& stretch,
              Observer& observer) override {
    const bool wants_positions = observer.wants_positions();
    const bool wants_derivatives = observer.wants_derivatives();
    const Langevin rule = rule_of(move);
    load(groups);
    for (int g = 0; g < kGroups; ++g) sums_.load_group(g, groups[g].open_row);
    std::uint64_t filled = stretch.filled;
    for (int sweep = 0; sweep < stretch.sweeps; ++sweep) {
      if constexpr (Psi::kMovesWhole) psi_.spare_laplacians(psi_.measures_chains_singly());
      const Real moved = sweep_once(groups, move, rule, sweep, stretch.sweeps);
      if constexpr (Psi::kMovesWhole) psi_.spare_laplacians(false);
      const LocalValues<Real> local = hamiltonian_.measure(psi_);
      sums_.add(local, stretch.shift, moved * per_move_, 1);
      if (wants_positions) report_positions(groups, first_group, observer);
      if (wants_derivatives)
        report_derivatives(local.energy, psi_.parameter_terms(), first_group, observer);
      if (++filled < stretch.bin) continue;
      for (int g = 0; g < kGroups; ++g) observer.on_row(first_group + g, sums_.group(g));
      sums_.clear();
      filled = 0;
    }
    for (int g = 0; g < kGroups; ++g) groups[g].open_row = sums_.group(g);
    store(groups);
  }

  void diffuse(ChainGroup* groups, const Diffusion& diffusion, DiffusionResult* results) override {
    const Langevin rule(diffusion.time_step * per_mass_, kOverdamped);
    load(groups);
    for (int g = 0; g < kGroups; ++g) {
      for (std::size_t i = 0; i < ages_.size(); ++i)
        ages_[i].load_group(g, groups[g].ages[i].data());
    }
    DiffusionSums<Real> walk(diffusion, hamiltonian_.measure(psi_));
    for (int step = 0; step < diffusion.steps; ++step) {
      noise_.advance(groups, diffusion.steps - step, true);
      const DiffusionSweep<Real> sweep = fixed_node_sweep(psi_, ages_, rule, noise_);
      walk.add(sweep, hamiltonian_.measure(psi_), per_move_, step + 1 == diffusion.steps);
    }
    store(groups);
    for (int g = 0; g < kGroups; ++g) {
      for (std::size_t i = 0; i < ages_.size(); ++i) groups[g].ages[i] = lanes(ages_[i], g);
      results[g] = walk.group(g);
    }
  }

  void draw(ChainGroup& group, std::size_t index, const Move& move, int sweeps, int draws,
            Observer& observer) override {
    if constexpr (Psi::kMovesWhole) {
      const Langevin rule = rule_of(move);
      psi_.spare_laplacians(true);
      load(&group);
      for (int k = 0; k < draws; ++k) {
        psi_.spare_laplacians(true);
        for (int sweep = 0; sweep < sweeps; ++sweep) sweep_once(&group, move, rule, sweep, sweeps);
        psi_.spare_laplacians(false);
        if (observer.wants_positions()) report_positions(&group, index, observer);
        const Real energy = hamiltonian_.measure(psi_).energy;
        report_derivatives(
            energy, observer.wants_derivatives() ? psi_.parameter_terms() : psi_.parameter_slopes(),
            index, observer);
      }
      store(&group);
    } else {
      throw std::logic_error("draw() is for trial functions whose particles all move at once");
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
        const auto [real, of_phase] = psi_.weight_slopes();
        result.weight_slopes.assign(real.begin(), real.end());
        result.imaginary_weight_slopes.assign(of_phase.begin(), of_phase.end());
        if (psi_.is_complex()) {
          const auto& imaginary = psi_.imaginary_parts();
          result.phase = lanes(imaginary.phase, 0);
          result.imaginary_energy = lanes(imaginary.energy * per_mass_, 0);
          unpack(imaginary.gradient, 0, result.phase_gradient);
          unpack(imaginary.terms, 0, result.imaginary_parameters);
        }
      }
    }
    return result;
  }

  LogPsi log_psi(std::span<const Lanes> positions) override {
    if constexpr (Psi::kMovesWhole) {
      for (std::size_t k = 0; k < positions.size(); ++k)
        psi_.proposed_positions()[k / kDim][k % kDim] = Real::load(positions[k].data());
      const auto& value = psi_.at_proposal(psi_.is_complex()).value;
      return {lanes(value.log, 0),
              lanes(psi_.is_complex() ? psi_.imaginary_parts().phase
                                      : select(value.sign < 0, std::numbers::pi, 0),
                    0)};
    } else {
      throw std::logic_error("log_psi() is for trial functions whose particles all move at once");
    }
  }

  TrialMove try_move(const ChainGroup& group, int particle, double time_step) override {
    TrialMove result{};
    if constexpr (kGroups == 1) {
      load(&group);
      const auto move =
          Langevin(time_step * per_mass_, kOverdamped).propose(psi_, particle, momenta_[particle]);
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

  std::vector<PsiRatio> ratios(const ChainGroup& group, std::span<const Lanes> place) override {
    std::vector<PsiRatio> result(momenta_.size());
    if constexpr (kGroups == 1) {
      load(&group);
      Point y;
      for (int d = 0; d < kDim; ++d) y[d] = Real::load(place[d].data());
      Lanes phase{};
      if constexpr (Psi::kMovesWhole) {
        if (psi_.is_complex()) phase = lanes(psi_.imaginary_parts().phase, 0);
      }
      for (int i = 0; i < std::ssize(result); ++i) result[i] = ratio_of(i, y, phase);
    }
    return result;
  }

 private:
  Langevin rule_of(const Move& move) const {
    return {move.step * per_mass_, move.friction / std::sqrt(per_mass_),
            move.friction == kOverdamped ? Langevin::kLargestKick : largest_kick_,
            Psi::kMovesWhole ? move.lengthening : Place{1, 1, 1}};
  }

  /// Returns the number of accepted moves.
  DRIFTWALK_INLINE Real sweep_once(ChainGroup* groups, const Move& move, const Langevin& rule,
                                   int sweep, int sweeps) {
    const bool langevin = move.sampler == Sampler::langevin;
    if constexpr (Psi::kMayHop) {
      if (move.hops && hops_) hop(psi_, *hops_, sweep, groups[0].stream);
    }
    noise_.advance(groups, sweeps - sweep, langevin);
    return langevin ? langevin_sweep(psi_, momenta_, rule, noise_)
                    : metropolis_sweep(psi_, move.step, noise_);
  }

  /// It leaves the particle where it is, and is 0 where Ψ vanishes or is singular.
  PsiRatio ratio_of(int i, const Point& y, const Lanes& old_phase) {
    const auto plain = [](const Real& factor, const Real& exponent) {
      const Real value = factor * exp(clamp(exponent, 700));
      return lanes(select((exponent > -700) & (abs(value) < 1e300), value, 0), 0);
    };
    if constexpr (Psi::kMovesWhole) {
      psi_.proposed_positions() = psi_.positions();
      psi_.proposed_positions()[i] = y;
      const auto& value = psi_.at_proposal(psi_.is_complex()).value;
      PsiRatio ratio{plain(value.sign * psi_.sign(), value.log - psi_.log_value()), {}};
      if (!psi_.is_complex()) return ratio;
      const Lanes phase = lanes(psi_.imaginary_parts().phase, 0);
      for (int l = 0; l < kGroupSize; ++l) {
        const double turn = ratio.real[l] == 0 ? 0 : phase[l] - old_phase[l];
        ratio.imaginary[l] = ratio.real[l] * std::sin(turn);
        ratio.real[l] *= std::cos(turn);
      }
      return ratio;
    } else {
      const Site<Point> from = psi_.at_current(i), to = psi_.at_proposal(i, y);
      psi_.accept(i, y, Real(1) < 0);  // the factors rely on the order of a sweep
      return {plain(to.ratio, to.exponent - from.exponent), {}};
    }
  }

  static void unpack(const std::vector<Point>& points, int g, std::vector<Lanes>& to) {
    to.resize(points.size() * kDim);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = lanes(points[k / kDim][k % kDim], g);
  }

  void unpack(const std::vector<ParameterTerms<Real>>& terms, int g,
              std::vector<ParameterSample>& to) const {
    to.resize(terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
      to[k] = {lanes(terms[k].slope, g), lanes(terms[k].curvature, g),
               lanes(terms[k].energy_slope * per_mass_, g), lanes(terms[k].displacement, g)};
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
      unpack(hamiltonian_.placed(psi_.positions()), g, groups[g].positions);
      unpack(momenta_, g, groups[g].momenta);
    }
  }

  void report_positions(ChainGroup* groups, std::size_t first_group, Observer& observer) {
    for (int g = 0; g < kGroups; ++g) {
      unpack(hamiltonian_.placed(psi_.positions()), g, groups[g].positions);
      observer.on_positions(first_group + g, groups[g].positions);
    }
  }

  void report_derivatives(const Real& energy, const std::vector<ParameterTerms<Real>>& terms,
                          std::size_t first_group, Observer& observer) {
    Real steepness = 0;
    for (const Point& gradient : psi_.gradient()) steepness += square(gradient);
    if constexpr (Psi::kMovesWhole) {
      if (const auto [real, of_phase] = psi_.weight_slopes(); !real.empty())
        observer.on_weight_slopes(first_group, real, of_phase);
      if (psi_.is_complex()) {
        const auto& imaginary = psi_.imaginary_parts();
        for (const Point& gradient : imaginary.gradient) steepness += square(gradient);
        unpack(imaginary.terms, 0, imaginary_parameters_);
        observer.on_imaginary_parts(first_group, lanes(imaginary.energy * per_mass_, 0),
                                    imaginary_parameters_);
      }
    }
    for (int g = 0; g < kGroups; ++g) {
      observer.on_steepness(first_group + g, lanes(steepness * per_mass_, g));
      unpack(terms, g, parameters_);
      observer.on_derivatives(first_group + g, lanes(energy, g), parameters_);
    }
  }

  PackedRow<Real> sums_;
  Psi psi_;
  Hamiltonian<Point> hamiltonian_;
  Noise<Point> noise_;
  std::vector<Point> momenta_;
  std::vector<Real> ages_;
  std::vector<ParameterSample> parameters_;
  std::vector<ParameterSample> imaginary_parameters_;
  std::optional<Hops> hops_;
  double per_move_;
  double per_mass_;      // the trial function and the moves know only the mass 1
  double largest_kick_;  // at finite friction
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
