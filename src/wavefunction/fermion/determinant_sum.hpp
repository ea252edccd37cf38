#pragma once

#include <cmath>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "trial/sum_weights.hpp"
#include "wavefunction/fermion/slater_determinant.hpp"
#include "wavefunction/orbitals/sum_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The complex F = Σ_k c_k D_k, where D_k is an up times a down determinant. Let
/// w_k = c_k D_k/F, and let g_k and H_k be the gradient and Hessian of ln D_k. With δ_k = g_k - g,
///
///   g = Σ w_k g_k,      H = Σ w_k (H_k + δ_k δ_kᵀ),      ∇w_k = w_k δ_k.
///
/// Vectors run over the coordinates [particle · dim + axis]. Each call needs those before it, and
/// works only once for each evaluate().
template <int Dim>
class DeterminantSum {
 public:
  using Point = GroupPoint<Dim>;
  using Real = typename Point::Real;

  /// Positions come in units of `length`.
  DeterminantSum(const Model& model, const TrialFunction& trial, double length)
      : orbitals_(model, length),
        size_(Dim * model.particles),
        no_drift_(model.particles),
        g_(size_),
        g_curved_(size_),
        own_metric_(size_, size_),
        hessian_(size_, size_) {
    for (int spin = 0; spin < 2; ++spin) {
      for (const auto& own : orbitals_.of_spin(spin))
        members_.emplace_back(*own.orbitals, own.size, spin * (size_ - Dim * own.size), size_);
    }
    const SumWeights weights(model, trial);
    directions_ = weights.directions;
    const auto& products =
        has_configurations(model) ? model.configurations().products : model.dot_state().products;
    for (std::size_t k = 0; k < products.size(); ++k) {
      terms_.push_back({&members_[products[k][0]],
                        &members_[orbitals_.of_spin(0).size() + products[k][1]],
                        {weights.of_products[k].real(), weights.of_products[k].imag()}});
    }
  }

  const Complex& value() const { return value_; }
  const std::vector<Complex>& gradient() const { return g_; }

  void evaluate(const Point* q) {
    has_hessian_ = has_curved_terms_ = has_curved_ = false;
    const ComplexPoint<Dim>* placed = orbitals_.place(q);
    for (Member& member : members_) {
      member.value = 1;
      member.weight = 0;
      if (member.size > 0)
        member.determinant.evaluate(placed + member.first / Dim, points(member.delta),
                                    member.value);
    }
    value_ = 0;
    for (Term& term : terms_)
      value_ += (term.share = term.up->value * term.down->value) * term.coefficient;
    const Complex over_value = reciprocal(value_);
    for (Term& term : terms_) {
      term.share = term.share * over_value;
      term.weight = term.share * term.coefficient;
      for (Member* member : {term.up, term.down}) member->weight += term.weight;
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
      add_to(term.up->pull.data() + term.down->first, term.weight, term.down->delta);
    for (Member& member : members_) add_hessian(member);
    for (int r = 0; r < size_; ++r) {
      for (int c = 0; c < r; ++c) h(r, c) = h(c, r);
    }
    return h;
  }

  /// Prepares the calls below, for a metric that is the same in every call.
  void curve(View<Real> metric) {
    if (std::exchange(has_curved_terms_, true)) return;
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
      mean = fma(term.weight, term.curved, mean);
    }
    for (Term& term : terms_) term.curved = term.curved - mean;
  }

  /// Σ metric_kl ∂_k ∂_l g
  const std::vector<Complex>& curved_gradient() {
    if (std::exchange(has_curved_, true)) return g_curved_;
    for (Term& term : terms_) {
      for (Member* member : {term.up, term.down}) {
        member->curved_weight = fma(term.weight, term.curved, member->curved_weight);
        for (const Member* other : {term.up, term.down})
          add_to(member->pull.data(), term.weight, other->pushed);
      }
    }
    for (Complex& sum : g_curved_) sum = 0;
    for (Member& member : members_) add_curved_gradient(member);
    return g_curved_;
  }

  /// For each weight, O and (metric ∂∂ + drift · ∇) O.
  std::vector<OwnTerm<Complex>> weight_terms(const Point* drift) const {
    std::vector<Complex> velocity(size_), drifts;
    for (int k = 0; k < size_; ++k) velocity[k] = {drift[k / Dim][k % Dim], 0};
    drifts.reserve(terms_.size());
    for (const Term& term : terms_) {
      drifts.push_back(term.share * (term.curved + along(term.up->delta, velocity.data()) +
                                     along(term.down->delta, velocity.data() + term.down->first)));
    }
    std::vector<OwnTerm<Complex>> sums;
    sums.reserve(directions_.size());
    for (const SumWeights::Direction& direction : directions_) {
      Complex slope = 0, operated = 0;
      for (const Amplitude& of : *direction.products) {
        slope += terms_[of.index].share * of.value;
        operated += drifts[of.index] * of.value;
      }
      const Complex unit = direction.is_imaginary ? Complex(0, 1) : Complex(1);
      sums.push_back({slope * unit, operated * unit});
    }
    return sums;
  }

 private:
  /// A determinant of one spin, over the coordinates [first, first + size).
  struct Member {
    Member(OrbitalSet<ComplexPoint<Dim>>& orbitals, int particles, int offset, int coordinates)
        : first(offset),
          size(Dim * particles),
          determinant(orbitals, particles),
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
    SlaterDeterminant<ComplexPoint<Dim>> determinant;
    std::vector<Complex> delta;   // its gradient, until hessian() makes it δ
    std::vector<Complex> pushed;  // metric δ
    std::vector<Complex> pull;    // Σ w δ_k over its terms; later Σ w metric δ_k
    Table<Complex> hessian;
  };

  struct Term {
    Member* up;
    Member* down;
    Complex coefficient;
    Complex share = 0;   // D/F
    Complex weight = 0;  // w
    Complex curved = 0;  // metric ∂∂ of the share, over the share
  };

  static ComplexPoint<Dim>* points(std::vector<Complex>& vector) {
    return reinterpret_cast<ComplexPoint<Dim>*>(vector.data());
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
  SumOrbitals<Dim> orbitals_;
  int size_;
  std::vector<SumWeights::Direction> directions_;
  std::deque<Member> members_;  // the terms point to them
  std::vector<Term> terms_;
  Positions<ComplexPoint<Dim>> no_drift_;
  std::vector<Complex> g_;
  std::vector<Complex> g_curved_;
  Table<Complex> own_metric_;
  Table<Complex> hessian_;
  bool has_hessian_ = false;
  bool has_curved_terms_ = false;
  bool has_curved_ = false;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
