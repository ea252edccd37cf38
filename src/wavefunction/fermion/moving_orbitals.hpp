#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "wavefunction/fermion/orbital_weights.hpp"
#include "wavefunction/orbitals/orbital_set.hpp"
#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Determinants of any orbitals, for moves of one particle. It keeps each particle's orbitals with
/// their gradients and Laplacians, so a sweep evaluates them once for each proposal.
template <class Point>
class MovingOrbitals final : public Factor<Point> {
 public:
  using Real = typename Point::Real;

  /// `whole` is the same function, and gives the derivatives by its parameters. It is null if it
  /// has none.
  MovingOrbitals(const System& system, const Pairing& pairing,
                 std::unique_ptr<OrbitalSet<Point>> orbitals,
                 std::unique_ptr<WholePart<Point>> whole)
      : orbitals_(std::move(orbitals)),
        whole_(std::move(whole)),
        count_(pairing.orbitals),
        kept_(system.particles, kRows * count_),
        proposed_(Partials<kDim>::start(3), count_) {
    if (pairing.is_slater_product(system)) {
      weights_.reset(new SlaterWeights<Real>(system));
    } else {
      weights_.reset(new GeminalWeights<Real>(system, pairing));
    }
  }

  void reset(const Positions<Point>& x) override {
    for (int i = 0; i < std::ssize(x); ++i) {
      evaluate(x[i]);
      std::copy_n(&proposed_(0, 0), kRows * count_, &kept_(i, 0));
    }
    log_value(x);
  }

  void at_current(const Positions<Point>& /*x*/, int i, Site<Point>& site) override {
    site.gradient += gradient_of(&kept_(i, 0), weights_->of(i), weights_->orbitals_of(i));
  }

  void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                   Site<Point>& site) override {
    evaluate(y);
    const Real* weights = weights_->of(i);
    const int n = weights_->orbitals_of(i);
    const Real ratio = weighted(&proposed_(0, 0), weights, n);
    over_ratio_ = reciprocal(ratio);
    site.ratio *= ratio;
    site.gradient = fma(gradient_of(&proposed_(0, 0), weights, n), over_ratio_, site.gradient);
  }

  void accept(const Positions<Point>& /*x*/, int i, const typename Point::Mask& accepted) override {
    const Real* row = &proposed_(0, 0);
    weights_->replace(i, row, over_ratio_, accepted);
    for (int k = 0; k < kRows * count_; ++k) kept_(i, k).assign_where(accepted, row[k]);
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    for (int i = 0; i < std::ssize(x); ++i) {
      const Real* weights = weights_->of(i);
      const int n = weights_->orbitals_of(i);
      total.add_gradient(i, gradient_of(&kept_(i, 0), weights, n));
      total.laplacian += weighted(&kept_(i, kLaplacian * count_), weights, n);
    }
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    if (!whole_) return;
    std::vector<Point> unused(x.size(), Point::zero());
    whole_->evaluate(x, unused);
    whole_->laplacian();
    whole_->add_parameter_terms(total.gradient, terms);
  }

  Real log_value(const Positions<Point>& /*x*/) override {
    value_ = weights_->rebuild(kept_.view());
    return value_.log;
  }
  Real sign() const override { return value_.sign; }

 private:
  static constexpr int kDim = Point::kDim;
  // A particle has these rows of orbitals: the values, their derivative by each axis, and ∇².
  static constexpr int kLaplacian = kDim + 1;
  static constexpr int kRows = kDim + 2;

  /// Into the first rows of `proposed_`.
  void evaluate(const Point& y) {
    orbitals_->evaluate(y, count_, 0, 2, proposed_.view());
    for (int m = 0; m < count_; ++m) {
      Real sum = 0;
      for (int d = 0; d < kDim; ++d) sum += proposed_(kPartials<kDim>.next[1 + d][d], m);
      proposed_(kLaplacian, m) = sum;
    }
  }

  DRIFTWALK_INLINE static Real weighted(const Real* row, const Real* weights, int n) {
    Real sum = row[0] * weights[0];
    for (int m = 1; m < n; ++m) sum = fma(row[m], weights[m], sum);
    return sum;
  }

  DRIFTWALK_INLINE Point gradient_of(const Real* rows, const Real* weights, int n) const {
    Point gradient;
    for (int d = 0; d < kDim; ++d) gradient[d] = weighted(rows + (1 + d) * count_, weights, n);
    return gradient;
  }

  Real over_ratio_;  // of the last proposal
  Signed<Real> value_;
  std::unique_ptr<OrbitalSet<Point>> orbitals_;
  std::unique_ptr<OrbitalWeights<Real>> weights_;
  std::unique_ptr<WholePart<Point>> whole_;
  int count_;
  Table<Real> kept_;      // [particle][row · count + orbital]
  Table<Real> proposed_;  // [row][orbital]
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
