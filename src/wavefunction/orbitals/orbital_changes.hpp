#pragma once

#include <algorithm>
#include <vector>

#include "trial/orbital_terms.hpp"
#include "wavefunction/fermion/fermion_part.hpp"
#include "wavefunction/orbitals/expanded_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The derivatives by the coefficients of flexible orbitals, from those by the orbitals' values.
template <class Point>
class OrbitalChanges {
 public:
  using Real = typename Point::Real;

  OrbitalChanges(const Model& model, const TrialFunction& trial, double length)
      : terms_(orbital_terms(model, trial)),
        count_(orbitals_reached(terms_)),
        directions_(
            model.mean_field(),
            orbital_expansions(model, {.coefficients = {}, .orbitals = "mean-field"}, count_),
            length),
        partials_(Partials<kDim>::start(3), count_),
        sums_(terms_.size()) {}

  /// Adds one particle's share. `metric` and `drift` are its own part of the operator L. The rows
  /// of `adjoint` are the derivatives of L ln F by the particle's φ, each ∂φ, and L φ; the last are
  /// also those of ln F by φ.
  void add(const Point& q, View<Real> metric, const Point& drift, View<Real> adjoint) {
    directions_.evaluate(q, count_, 0, 2, partials_.view());
    for (int n = 0; n < count_; ++n) {
      Real sum = 0;
      for (int a = 0; a < kDim; ++a) {
        sum = fma(drift[a], partials_(1 + a, n), sum);
        for (int b = 0; b < kDim; ++b)
          sum = fma(metric(a, b), partials_(kPartials<kDim>.next[1 + a][b], n), sum);
      }
      partials_(kLast, n) = sum;
    }
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      OwnTerm<Real>& sum = sums_[t];
      for (const auto& [m, towards] : terms_[t].changes) {
        sum.slope = fma(adjoint(kLast, m), partials_(0, towards), sum.slope);
        for (int k = 0; k <= kLast; ++k)
          sum.operated = fma(adjoint(k, m), partials_(k, towards), sum.operated);
      }
    }
  }

  /// Appends the terms, and starts afresh.
  void move_sums(std::vector<OwnTerm<Real>>& to) {
    for (OwnTerm<Real>& sum : sums_) {
      to.push_back(sum);
      sum = {0, 0};
    }
  }

 private:
  static constexpr int kDim = Point::kDim;
  static constexpr int kLast = kDim + 1;

  std::vector<OrbitalTerm> terms_;
  int count_;
  ExpandedOrbitals<Point> directions_;
  Table<Real> partials_;
  std::vector<OwnTerm<Real>> sums_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
