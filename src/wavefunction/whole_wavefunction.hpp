#pragma once

#include <array>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A trial function in which one particle's move changes everything, so that it is evaluated from
/// scratch: parts times factors without nodes. It has the interface of Wavefunction, and
/// can also move all particles at once. If Ψ = exp(u + iθ) is complex, the moves see exp(u), and
/// the Laplacian is the real part of (∇ - iA)²Ψ/Ψ.
template <class PointType>
class WholeWavefunction {
 public:
  using Point = PointType;
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;
  static constexpr bool kMovesWhole = true;
  static constexpr bool kMayHop = true;

  /// Ψ at one configuration.
  struct State {
    Signed<Real> value;
    Derivatives<Point> derivatives;
    Positions<Point> x;
    bool has_laplacian;
  };

  /// Of a complex Ψ, as parameter_terms() left them.
  struct ImaginaryParts {
    Real phase;
    Real energy;
    std::vector<Point> gradient;  ///< ∇θ - A
    std::vector<ParameterTerms<Real>> terms;
  };

  WholeWavefunction(Factors<Point> factors, WholeParts<Point> parts, int particles)
      : factors_(std::move(factors)), parts_(std::move(parts)) {
    for (State* state : {&current_, &proposed_}) {
      state->x.resize(particles);
      state->derivatives.gradient.resize(particles);
    }
    imaginary_.gradient.resize(particles);
  }

  const Positions<Point>& positions() const { return current_.x; }
  Positions<Point>& positions() { return current_.x; }
  void reset() { evaluate(current_, true); }

  /// While this holds, nothing but moves may be asked for.
  void spare_laplacians(bool spares) { spares_laplacians_ = spares; }

  /// Then it pays to measure after a move, and not with it: a chain that stays costs next to
  /// nothing.
  bool measures_chains_singly() const { return parts_.network && current_.x.size() >= 8; }

  const State& current() const { return current_; }

  /// The positions of a proposal, to be filled in; then Ψ there. Without the Laplacian it costs
  /// about a third.
  Positions<Point>& proposed_positions() { return proposed_.x; }
  const State& at_proposal(bool with_laplacian) {
    evaluate(proposed_, with_laplacian);
    return proposed_;
  }

  void accept(const Mask& accepted) {
    parts_are_current_ = false;
    Derivatives<Point>& to = current_.derivatives;
    const Derivatives<Point>& from = proposed_.derivatives;
    for (std::size_t i = 0; i < current_.x.size(); ++i) {
      current_.x[i] = select(accepted, proposed_.x[i], current_.x[i]);
      to.gradient[i] = select(accepted, from.gradient[i], to.gradient[i]);
    }
    current_.value.log.assign_where(accepted, proposed_.value.log);
    current_.value.sign.assign_where(accepted, proposed_.value.sign);
    to.laplacian.assign_where(accepted, from.laplacian);
    to.moments.distance.assign_where(accepted, from.moments.distance);
    to.moments.inverse_distance.assign_where(accepted, from.moments.inverse_distance);
    current_.has_laplacian = current_.has_laplacian && proposed_.has_laplacian;
  }

  Site<Point> at_current(int i) const { return site(current_, i); }
  Site<Point> at_proposal(int i, const Point& y) {
    proposed_.x = current_.x;
    proposed_.x[i] = y;
    return site(at_proposal(false), i);
  }
  Site<Point> refined(int /*i*/, const Point& /*place*/, const Site<Point>& site) { return site; }
  void accept(int /*i*/, const Point& /*y*/, const Mask& accepted) { accept(accepted); }

  const Derivatives<Point>& derivatives() {
    if (!current_.has_laplacian) reset();
    return current_.derivatives;
  }

  const std::vector<Point>& gradient() const { return current_.derivatives.gradient; }

  /// In the order of parameter_names().
  const std::vector<ParameterTerms<Real>>& parameter_terms() {
    if (!parts_are_current_) reset();
    for (auto& factor : factors_) factor->reset(current_.x);
    modulus_terms(current_.derivatives, terms_);
    if (is_complex()) add_phase_terms();
    return terms_;
  }

  /// The same, but only each term's slope need be right.
  const std::vector<ParameterTerms<Real>>& parameter_slopes() {
    if (is_complex()) return parameter_terms();
    if (!parts_are_current_) reset();
    terms_.clear();
    for (auto& factor : factors_) {
      factor->reset(current_.x);
      factor->add_parameter_terms(current_.x, current_.derivatives, terms_);
    }
    for (auto& part : parts_.modulus) part->add_slopes(gradient(), terms_);
    return terms_;
  }

  /// The real and the imaginary parts, after parameter_terms(). Each is empty if Ψ has none.
  std::array<std::span<const float>, 2> weight_slopes() {
    if (!parts_.network) return {};
    return {parts_.network->slopes(Component::modulus),
            is_complex() ? parts_.network->slopes(Component::phase) : std::span<const float>()};
  }

  bool is_complex() const { return parts_.phase != nullptr; }
  const ImaginaryParts& imaginary_parts() const { return imaginary_; }

  Real log_value() const { return current_.value.log; }
  Real sign() const { return current_.value.sign; }

 private:
  Site<Point> site(const State& state, int i) const {
    return {state.value.sign * current_.value.sign, state.value.log, state.derivatives.gradient[i]};
  }

  void modulus_terms(const Derivatives<Point>& total, std::vector<ParameterTerms<Real>>& to) {
    to.clear();
    for (auto& factor : factors_) factor->add_parameter_terms(current_.x, total, to);
    for (auto& part : parts_.modulus) part->add_parameter_terms(total.gradient, to);
  }

  /// The parts give d(G) = -∇²O/2 - G · ∇O for a real O and a real gradient G. That is affine in G,
  /// so d(∇u + ∇θ) - d(∇u) is the -∇θ · ∇O which a complex gradient calls for.
  void add_phase_terms() {
    const std::vector<Point>& gradient = current_.derivatives.gradient;
    Derivatives<Point> shifted = current_.derivatives;
    imaginary_.energy = -0.5 * parts_.phase->laplacian();
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      imaginary_.energy -= dot(gradient[i], imaginary_.gradient[i]);
      shifted.gradient[i] += imaginary_.gradient[i];
    }
    std::vector<ParameterTerms<Real>>& imaginary = imaginary_.terms;
    modulus_terms(shifted, imaginary);
    for (std::size_t k = 0; k < terms_.size(); ++k)
      imaginary[k] = {0, 0, imaginary[k].energy_slope - terms_[k].energy_slope};

    std::vector<ParameterTerms<Real>> own, own_shifted;
    parts_.phase->add_parameter_terms(gradient, own);
    parts_.phase->add_parameter_terms(shifted.gradient, own_shifted);
    for (std::size_t j = 0, k = terms_.size() - own.size(); j < own.size(); ++j, ++k) {
      imaginary[k].slope = own[j].slope;
      imaginary[k].energy_slope += own[j].energy_slope;
      terms_[k].energy_slope -= own_shifted[j].energy_slope - own[j].energy_slope;
    }
  }

  Point minus_vector_potential(const Point& x) const {
    Point minus_a = Point::zero();
    if constexpr (Point::kDim == 2) {
      const Gauge& gauge = parts_.gauge;
      minus_a[0] = (x[1] - gauge.centre[1]) * gauge.along_x;
      minus_a[1] = (x[0] - gauge.centre[0]) * -gauge.along_y;
    }
    return minus_a;
  }

  void evaluate(State& state, bool with_laplacian) {
    Derivatives<Point>& total = state.derivatives;
    NetworkPart<Point>* const network = parts_.network.get();
    with_laplacian = with_laplacian && !spares_laplacians_;
    parts_are_current_ = with_laplacian && &state == &current_;
    state.value = {network ? network->evaluate(state.x, with_laplacian) : 0, 1};
    state.has_laplacian = with_laplacian;
    total.laplacian = network && with_laplacian ? network->laplacian() : 0;
    for (Point& g : total.gradient) g = Point::zero();
    for (auto& part : parts_.modulus) {
      const Signed<Real> value = part->evaluate(state.x, total.gradient);
      state.value = {state.value.log + value.log, state.value.sign * value.sign};
      if (with_laplacian) total.laplacian += part->laplacian();
    }
    if (network) network->add_gradient(Component::modulus, total.gradient);
    for (const Point& g : total.gradient) total.laplacian += square(g);
    if (with_laplacian && is_complex()) {
      for (std::size_t i = 0; i < state.x.size(); ++i)
        imaginary_.gradient[i] = minus_vector_potential(state.x[i]);
      imaginary_.phase = parts_.phase->evaluate(state.x, imaginary_.gradient).log;
      if (network) network->add_gradient(Component::phase, imaginary_.gradient);
      for (const Point& g : imaginary_.gradient) total.laplacian -= square(g);
    }
    total.has_moments = false;
    for (auto& factor : factors_) state.value.log += factor->add_whole(state.x, total);
    if (!total.has_moments) total.moments = pair_moments(state.x);
  }

  State current_{};
  State proposed_{};
  ImaginaryParts imaginary_{};
  Factors<Point> factors_;
  WholeParts<Point> parts_;
  std::vector<ParameterTerms<Real>> terms_;
  bool spares_laplacians_ = false;
  bool parts_are_current_ = false;  // else they stand at a proposal, or lack their Laplacian
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
