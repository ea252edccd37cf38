#pragma once

#include <cmath>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "model/cloud.hpp"
#include "trial/layout.hpp"
#include "wavefunction/fermion/slater_determinant.hpp"
#include "wavefunction/orbitals/circular_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The complex F = Σ_k c_k D_k of a DotState, where D_k is an up times a down determinant. Let
/// w_k = c_k D_k/F, and let g_k and H_k be the gradient and Hessian of ln D_k. With δ_k = g_k - g,
///
///   g = Σ w_k g_k,      H = Σ w_k (H_k + δ_k δ_kᵀ),      ∇w_k = w_k δ_k.
///
/// Vectors run over the coordinates [particle · 2 + axis]. Each call needs those before it, and
/// works only once for each evaluate().
class DeterminantSum {
 public:
  using Point = GroupPoint<2>;
  using Real = Point::Real;

  /// Positions come in units of `length`.
  DeterminantSum(const Model& model, const TrialFunction& trial, double length)
      : state_(&model.dot_state()),
        size_(2 * model.particles),
        weights_(coefficients_of(Part::weights, model, trial).size()),
        q_(model.particles),
        no_drift_(model.particles),
        g_(size_),
        g_curved_(size_),
        own_metric_(size_, size_),
        hessian_(size_, size_) {
    const double scale = length * std::sqrt(model.frequency(0)) / swelling(model);
    const int quanta = least_quanta(without_vortices(model));
    const double size = std::exp(-0.5 * (1 + 1.0 * quanta / model.particles));
    for (int spin = 0; spin < 2; ++spin) {
      for (const DotState::Determinant& orbitals : state_->determinants[spin])
        members_.emplace_back(orbitals, scale, size, spin * 2 * model.up(), size_);
    }
    for (const auto& [up, down] : state_->products)
      terms_.push_back({&members_[up], &members_[state_->determinants[0].size() + down]});
    for (const auto& [k, value] : state_->lowest) terms_[k].coefficient = value;
    const std::span weights = coefficients_of(Part::weights, model, trial);
    for (std::size_t j = 0; j < weights_; ++j) {
      for (const auto& [k, value] : state_->admixtures[j])
        terms_[k].coefficient += weights[j] * value;
    }
  }

  const DotState& state() const { return *state_; }
  const Complex& value() const { return value_; }
  const std::vector<Complex>& gradient() const { return g_; }

  void evaluate(const Point* q) {
    has_hessian_ = has_curved_ = false;
    for (std::size_t i = 0; i < q_.size(); ++i) q_[i] = {{{q[i][0], 0}, {q[i][1], 0}}};
    for (Member& member : members_) {
      member.value = 1;
      member.weight = 0;
      if (member.size > 0)
        member.determinant.evaluate(&q_[member.first / 2], points(member.delta), member.value);
    }
    value_ = 0;
    for (Term& term : terms_)
      value_ += (term.share = term.up->value * term.down->value) * term.coefficient;
    const Complex over_value = reciprocal(value_);
    for (Term& term : terms_) {
      term.share = term.share * over_value;
      for (Member* member : {term.up, term.down}) member->weight += term.weight();
    }
    for (Complex& sum : g_) sum = 0;
    for (const Member& member : members_)
      add_to(g_.data() + member.first, member.weight, member.delta);
  }

  View<Complex> hessian() {
    const View<Complex> h = hessian_.view();
    if (std::exchange(has_hessian_, true)) return h;
    for (int k = 0; k < size_ * size_; ++k) h(0, k) = 0;
    for (Member& member : members_) {
      for (int k = 0; k < member.size; ++k)
        member.delta[k] = member.delta[k] - g_[member.first + k];
      for (Complex& sum : member.pull) sum = 0;
      if (member.size > 0) member.determinant.hessian(member.hessian.view());
    }
    for (const Term& term : terms_)
      add_to(term.up->pull.data() + term.down->first, term.weight(), term.down->delta);
    for (Member& member : members_) add_hessian(member);
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < r; ++c) h(r, c) = h(c, r);
    }
    return h;
  }

  /// Σ metric_kl ∂_k ∂_l g, for a metric that is the same in every call.
  const std::vector<Complex>& curved_gradient(View<Real> metric) {
    if (std::exchange(has_curved_, true)) return g_curved_;
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < size_; ++c) own_metric_(r, c) = {metric(r, c), 0};
    }
    for (Member& member : members_) apply_metric(member);
    Complex mean = 0;
    for (Term& term : terms_) {
      term.curved = term.up->trace + term.down->trace;
      for (const Member* a : {term.up, term.down}) {
        for (const Member* b : {term.up, term.down})
          term.curved += along(a->delta, b->pushed.data() + a->first);
      }
      mean = fma(term.weight(), term.curved, mean);
    }
    for (Term& term : terms_) {
      term.curved = term.curved - mean;
      for (Member* member : {term.up, term.down}) {
        member->curved_weight = fma(term.weight(), term.curved, member->curved_weight);
        for (const Member* other : {term.up, term.down})
          add_to(member->pull.data(), term.weight(), other->pushed);
      }
    }
    for (Complex& sum : g_curved_) sum = 0;
    for (Member& member : members_) add_curved_gradient(member);
    return g_curved_;
  }

  /// For each weight, O and (metric ∂∂ + drift · ∇) O.
  std::vector<OwnTerm<Complex>> weight_terms(const Point* drift) const {
    std::vector<Complex> velocity(size_), drifts;
    for (int k = 0; k < size_; ++k) velocity[k] = {drift[k / 2][k % 2], 0};
    drifts.reserve(terms_.size());
    for (const Term& term : terms_) {
      drifts.push_back(term.share * (term.curved + along(term.up->delta, velocity.data()) +
                                     along(term.down->delta, velocity.data() + term.down->first)));
    }
    std::vector<OwnTerm<Complex>> sums(weights_);
    for (std::size_t j = 0; j < weights_; ++j) {
      for (const auto& [k, value] : state_->admixtures[j])
        sums[j] = {sums[j].slope + terms_[k].share * value, sums[j].operated + drifts[k] * value};
    }
    return sums;
  }

 private:
  /// A determinant of one spin, over the coordinates [first, first + size).
  struct Member {
    Member(const DotState::Determinant& filled, double scale, double orbital_size, int offset,
           int coordinates)
        : first(offset),
          size(2 * static_cast<int>(filled.size())),
          orbitals(filled, scale, orbital_size),
          determinant(orbitals, size / 2),
          delta(size),
          pushed(coordinates),
          pull(coordinates),
          hessian(size, size) {}

    Complex value;
    Complex weight;         // Σ w over its terms
    Complex curved_weight;  // metric ∂∂ of that
    Complex trace;          // of metric times hessian
    int first;
    int size;
    CircularOrbitals orbitals;
    SlaterDeterminant<ComplexPoint> determinant;
    std::vector<Complex> delta;   // its gradient, until hessian() makes it δ
    std::vector<Complex> pushed;  // metric δ
    std::vector<Complex> pull;    // Σ w δ_k over its terms; later Σ w metric δ_k
    Table<Complex> hessian;
  };

  struct Term {
    Member* up;
    Member* down;
    double coefficient = 0;
    Complex share = 0;   // D/F
    Complex curved = 0;  // metric ∂∂ of the share, over the share

    Complex weight() const { return share * coefficient; }
  };

  static ComplexPoint* points(std::vector<Complex>& vector) {
    return reinterpret_cast<ComplexPoint*>(vector.data());
  }

  static void add_to(Complex* sum, const Complex& factor, const std::vector<Complex>& vector) {
    for (std::size_t k = 0; k < vector.size(); ++k) sum[k] = fma(factor, vector[k], sum[k]);
  }

  static Complex along(const std::vector<Complex>& a, const Complex* b) {
    Complex sum = 0;
    for (std::size_t k = 0; k < a.size(); ++k) sum = fma(a[k], b[k], sum);
    return sum;
  }

  /// Its rows, from the diagonal on.
  void add_hessian(Member& member) {
    add_to(member.pull.data() + member.first, member.weight, member.delta);
    for (int r = 0; r < member.size; ++r) {
      Complex* row = &hessian_(member.first + r, 0);
      for (int c = r; c < member.size; ++c)
        row[member.first + c] = fma(member.weight, member.hessian(r, c), row[member.first + c]);
      for (int c = member.first + r; terms_.size() > 1 && c < size_; ++c)
        row[c] = fma(member.delta[r], member.pull[c], row[c]);
    }
  }

  void apply_metric(Member& member) {
    member.trace = member.curved_weight = 0;
    for (int r = 0; r < size_; ++r) {
      member.pushed[r] = along(member.delta, &own_metric_(r, 0) + member.first);
      member.pull[r] = 0;
    }
    if (member.size == 0) return;
    member.trace = contract(own_metric_.view().from(member.first, member.first),
                            member.hessian.view(), member.size, member.size);
  }

  /// The product rule for w g.
  void add_curved_gradient(Member& member) {
    if (member.size == 0) return;
    std::vector<Complex> own(member.size);
    member.determinant.differentiate(own_metric_.view().from(member.first, member.first),
                                     no_drift_.data(), points(own));
    Complex* sum = &g_curved_[member.first];
    add_to(sum, member.weight, own);
    add_to(sum, member.curved_weight, member.delta);
    for (int r = 0; r < member.size; ++r) {
      for (int c = 0; c < member.size; ++c)
        sum[r] = fma(member.hessian(r, c), 2 * member.pull[member.first + c], sum[r]);
    }
  }

  Complex value_;
  const DotState* state_;
  int size_;
  std::size_t weights_;
  std::deque<Member> members_;  // the terms point to them
  std::vector<Term> terms_;
  Positions<ComplexPoint> q_;
  Positions<ComplexPoint> no_drift_;
  std::vector<Complex> g_;
  std::vector<Complex> g_curved_;
  Table<Complex> own_metric_;
  Table<Complex> hessian_;
  bool has_hessian_ = false;
  bool has_curved_ = false;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
