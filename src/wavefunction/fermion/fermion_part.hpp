#pragma once

#include <vector>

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
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
