#pragma once

#include <array>
#include <memory>
#include <vector>

#include "driftwalk/system.hpp"
#include "simd/matrix.hpp"
#include "simd/point.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// sign · exp(log)
template <class Real>
struct Signed {
  Real log;
  Real sign;
};

/// For a parameter θ of a FermionPart.
template <class Real>
struct OwnTerm {
  Real slope;     ///< O = ∂ ln F/∂θ
  Real operated;  ///< L O
};

/// The particles [first, first + count).
struct Block {
  int first;
  int count;
};

/// The antisymmetric part F of a trial function that is evaluated whole. Backflow needs nothing of
/// it but these derivatives by its arguments q, so any orbitals and any sum of determinants fit.
/// Matrices run over the coordinates [particle · dim + axis]. Each call needs those before it.
template <class Point>
class FermionPart {
 public:
  using Real = typename Point::Real;

  virtual ~FermionPart() = default;

  /// The Hessian is zero outside these diagonal blocks, and so is the gradient.
  virtual const std::vector<Block>& blocks() const = 0;

  /// Returns F, and sets g = ∇ ln|F|.
  virtual Signed<Real> evaluate(const Point* q, Point* g) = 0;

  /// Sets the blocks of the Hessian of ln|F|.
  virtual void hessian(View<Real> to) = 0;

  /// For the operator L = Σ metric_kl ∂_k ∂_l + drift · ∇: sets `of_gradient` to L g, and appends
  /// the terms of F's own parameters.
  virtual void differentiate(View<Real> metric, const Point* drift, Point* of_gradient,
                             std::vector<OwnTerm<Real>>& terms) = 0;

  /// Those terms alone.
  virtual void add_own_terms(View<Real> metric, const Point* drift, Point* scratch,
                             std::vector<OwnTerm<Real>>& terms) {
    differentiate(metric, drift, scratch, terms);
  }

  /// The same, but only each term's slope need be right. It depends on neither metric nor drift.
  virtual void add_own_slopes(View<Real> metric, const Point* drift, Point* scratch,
                              std::vector<OwnTerm<Real>>& terms) {
    add_own_terms(metric, drift, scratch, terms);
  }
};

/// The modulus of F, null if all particles share an orbital; and its phase, null if it is real.
template <class Point>
using Fermions = std::array<std::unique_ptr<FermionPart<Point>>, 2>;

/// sum_kernels.cpp has these. They take positions in units of `length`.
template <class Point>
Fermions<Point> make_determinant_sum(const Model& model, const TrialFunction& trial, double length);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
