#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "wavefunction/fermion/fermion_part.hpp"
#include "wavefunction/many_body/term_matrix.hpp"
#include "wavefunction/network_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A fermion part F at the quasi-particle positions q_i = x_i + Σ_ab C_ab h_i^a v_i^b, plus a
/// network's displacement. With the Jacobian J = ∂q/∂x, and g and H the gradient and Hessian of ln
/// F by q, the chain rule gives
///
///   ∇ ln F = Jᵀ g,      Σ_i ∇_i² ln F = g · ∇²q + tr(H J Jᵀ).
template <class Point, class Space>
class Backflow {
 public:
  using Real = typename Point::Real;
  using Values = typename Features<Point, Space>::Values;

  Backflow(const Model& model, const TrialFunction& trial, const Features<Point, Space>& features,
           std::unique_ptr<FermionPart<Point>> part, NetworkLink<Point> network)
      : features_(features),
        part_(std::move(part)),
        network_(network),
        count_(model.particles),
        size_(count_ * kDim),
        hs_(features.scalars()),
        vs_(features.vectors()),
        c_(model, trial, ManyBodyTerm::Kind::backflow, hs_, vs_),
        q_(count_),
        g_(count_),
        q_laplacian_(count_),
        q_drift_(count_),
        g_drift_(count_),
        by_h_(hs_, count_),
        by_v_(vs_, count_),
        by_v_slope_(vs_, count_),
        jacobian_(size_, count_),
        g_jacobian_(size_, count_),
        metric_(size_, size_),
        hessian_(size_, size_),
        rates_(features.set(), kDim),
        with_h_(vs_, count_),
        with_v_(hs_, count_),
        product_(hs_, vs_) {
    constexpr double kGoldenAngle = 2.399963;
    for (int k = 0; k < size_; ++k)
      directions_.push_back(std::sin(kGoldenAngle * k) * std::sqrt(2.0 / count_));
  }

  Signed<Real> evaluate() {
    const Values& f = features_.values();
    multiply(c_.matrix.view(), flat(f.v), flat(by_h_), {hs_, size_, vs_});
    multiply(c_.matrix.view().transposed(), flat(f.h), flat(by_v_), {vs_, count_, hs_});
    for (int i = 0; i < count_; ++i) {
      Point q = features_.positions()[i];
      for (int b = 0; b < vs_; ++b) q = fma(f.v(b, i), by_v_(b, i), q);
      q_[i] = network_.displacement == nullptr ? q : q + network_.displacement->value[i];
    }
    const Signed<Real> value = part_->evaluate(q_.data(), g_.data());
    for (int i = 0; network_.pull != nullptr && i < count_; ++i) network_.pull[i] = g_[i];
    return value;
  }

  /// Adds ∂lnF/∂feature to `weights`, and what ∇lnF has besides to `gradient`.
  void add_weights(Values& weights, Point* gradient) const {
    for (int i = 0; i < count_; ++i) {
      const Point g = g_[i];
      gradient[i] += g;
      for (int a = 0; a < hs_; ++a) weights.h(a, i) += dot(by_h_(a, i), g);
      for (int b = 0; b < vs_; ++b) weights.v(b, i) = fma(g, by_v_(b, i), weights.v(b, i));
    }
  }

  /// Σ_i ∇_i² ln F
  Real laplacian() {
    differentiate_positions();
    part_->hessian(hessian_.view());
    Real sum = 0;
    for (int i = 0; i < count_; ++i) sum += dot(g_[i], q_laplacian_[i]);
    for (const auto [first, count] : part_->blocks()) {
      const int k = first * kDim, n = count * kDim;
      const View<Real> rows = flat(jacobian_).from(k, 0), metric = metric_.view().from(k, k);
      multiply(rows, rows.transposed(), metric, {n, n, size_, true});
      sum += contract(hessian_.view().from(k, k), metric, n, n);
    }
    return sum;
  }

  /// `gradient` is that of the whole of ln Ψ, and `drifts` is L of the features. The terms of F
  /// follow those of C, each of which has
  /// O = Σ_i h g_i·v, to which the product rule for L applies twice. Needs laplacian() first.
  void add_parameter_terms(const Point* gradient, const Values& drifts,
                           std::vector<ParameterTerms<Real>>& to) {
    const Values& f = features_.values();
    const View<Real> h = flat(f.h);
    find_slopes();
    for (int i = 0; i < count_; ++i) {
      for (int b = 0; b < vs_; ++b)
        by_v_slope_(b, i) = Symmetric<Point>::times(features_.slopes().v(b, i), g_[i] + g_[i]);
    }
    multiply(flat(features_.slopes().h), flat(by_v_slope_).transposed(), c_.drifts.view(),
             {hs_, vs_, size_});

    differentiate_gradient(gradient);
    for (int i = 0; i < count_; ++i) {
      for (int d = 0; d < kDim; ++d) features_.rates(i, &g_jacobian_(i * kDim + d, 0), rates_, d);
      for (int b = 0; b < vs_; ++b) {
        Real sum = dot(f.v(b, i), g_drift_[i]) + dot(drifts.v(b, i), g_[i]);
        for (int d = 0; d < kDim; ++d) sum = fma(rates_.v(b, d)[d], 2, sum);
        with_h_(b, i) = sum;
      }
      for (int a = 0; a < hs_; ++a) {
        for (int d = 0; d < kDim; ++d)
          with_v_(a, i)[d] = fma(rates_.h(a, d), 2, g_[i][d] * drifts.h(a, i));
      }
    }
    add_to_drifts(h, flat(with_h_), count_);
    add_to_drifts(flat(with_v_), flat(f.v), size_);
    features_.sum_powers(g_.data(), c_.pair_powers);
    project_shifts();
    const double length = features_.set().length;
    c_.add_parameter_terms(length, to);
    for (const auto& [slope, operated] : own_terms_)
      to.push_back({slope, NAN, operated * (-0.5 / (length * length))});
  }

  /// Needs laplacian() first.
  void add_slopes(std::vector<ParameterTerms<Real>>& to) {
    find_slopes();
    c_.add_slopes(to);
    own_terms_.clear();
    part_->add_own_slopes(metric_.view(), q_drift_.data(), g_drift_.data(), own_terms_);
    for (const OwnTerm<Real>& term : own_terms_) to.push_back({term.slope, NAN, NAN});
  }

 private:
  static constexpr int kDim = Point::kDim;

  void find_slopes() {
    const Values& f = features_.values();
    for (int i = 0; i < count_; ++i) {
      for (int b = 0; b < vs_; ++b) with_h_(b, i) = dot(f.v(b, i), g_[i]);
    }
    multiply(flat(f.h), flat(with_h_).transposed(), c_.slopes.view(), {hs_, vs_, count_});
  }

  /// J and ∇²q.
  void differentiate_positions() {
    const Values& l = features_.laplacians();
    const auto& slopes = features_.slopes();
    features_.jacobian(by_h_, by_v_, jacobian_);
    multiply(c_.matrix.view().transposed(), flat(slopes.h), flat(by_v_slope_), {vs_, size_, hs_});
    for (int i = 0; i < count_; ++i) {
      for (int d = 0; d < kDim; ++d) jacobian_(i * kDim + d, i)[d] += 1;
      Point straight = Point::zero(), crossed = Point::zero();
      for (int a = 0; a < hs_; ++a) straight = fma(by_h_(a, i), l.h(a, i), straight);
      for (int b = 0; b < vs_; ++b) {
        straight = fma(l.v(b, i), by_v_(b, i), straight);
        crossed += Symmetric<Point>::times(slopes.v(b, i), by_v_slope_(b, i));
      }
      q_laplacian_[i] = fma(crossed, 2, straight);
    }
    features_.add_along_pairs(c_.shared_pair, q_laplacian_.data());
    if (network_.displacement == nullptr) return;
    for (int i = 0; i < count_; ++i) q_laplacian_[i] += network_.displacement->laplacian[i];
    for (int k = 0; k < size_; ++k) {
      for (int j = 0; j < count_; ++j) jacobian_(k, j) += network_.displacement->jacobian(k, j);
    }
  }

  /// Applies L = Σ_i (∇_i² + 2 ∇_i ln Ψ · ∇_i) to g, the gradient of ln F by q, and finds ∂g/∂x. By
  /// the chain rule, L acts on a function of q as Σ (J Jᵀ)_kl ∂_k ∂_l + (L q) · ∇, with J = ∂q/∂x.
  void differentiate_gradient(const Point* gradient) {
    for (int k = 0; k < size_; ++k) {
      Real sum = 0;
      for (int j = 0; j < count_; ++j) sum += dot(jacobian_(k, j), gradient[j]);
      q_drift_[k / kDim][k % kDim] = q_laplacian_[k / kDim][k % kDim] + 2 * sum;
    }
    own_terms_.clear();
    part_->differentiate(metric_.view(), q_drift_.data(), g_drift_.data(), own_terms_);
    for (const auto [first, count] : part_->blocks()) {
      const int k = first * kDim, n = count * kDim;
      multiply(hessian_.view().from(k, k), flat(jacobian_).from(k, 0), flat(g_jacobian_).from(k, 0),
               {n, size_, n});
    }
  }

  /// Each particle has a direction of its own, so that a shift of all of them, which changes
  /// nothing, nearly cancels.
  void project_shifts() {
    const Values& f = features_.values();
    for (int i = 0; i < count_; ++i) {
      Point direction;
      for (int d = 0; d < kDim; ++d) direction[d] = directions_[i * kDim + d];
      for (int b = 0; b < vs_; ++b) with_h_(b, i) = dot(f.v(b, i), direction);
    }
    multiply(flat(f.h), flat(with_h_).transposed(), c_.shifts.view(), {hs_, vs_, count_});
  }

  void add_to_drifts(View<Real> of_scalars, View<Real> of_vectors, int depth) {
    multiply(of_scalars, of_vectors.transposed(), product_.view(), {hs_, vs_, depth});
    for (int a = 0; a < hs_; ++a) {
      for (int b = 0; b < vs_; ++b) c_.drifts(a, b) += product_(a, b);
    }
  }

  const Features<Point, Space>& features_;
  std::unique_ptr<FermionPart<Point>> part_;
  NetworkLink<Point> network_;
  int count_;
  int size_;  // coordinates
  int hs_;    // scalar features
  int vs_;    // vector features
  TermMatrix<Real> c_;

  Positions<Point> q_;
  Positions<Point> g_;
  Positions<Point> q_laplacian_;
  Positions<Point> q_drift_;  // L q
  Positions<Point> g_drift_;  // L g
  Table<Point> by_h_;         // ∂q_i/∂h, [feature][particle]
  Table<Real> by_v_;          // ∂q_i/∂v
  Table<Point> by_v_slope_;   // its gradient by the particle's own position; later, scratch
  Table<Point> jacobian_;     // [coordinate of q][particle]
  Table<Point> g_jacobian_;   // H J
  Table<Real> metric_;        // J Jᵀ, within the blocks of H
  Table<Real> hessian_;

  // Scratch for the parameters' terms.
  std::vector<double> directions_;
  std::vector<OwnTerm<Real>> own_terms_;
  Values rates_;
  Table<Real> with_h_;
  Table<Point> with_v_;
  Table<Real> product_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
