#pragma once

#include <utility>
#include <vector>

#include "wavefunction/factor.hpp"
#include "wavefunction/fermion/whole_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// An up and a down Slater determinant. The orbitals share an envelope exp(U(x)), which factors out
/// of the determinant, and `Basis` supplies both parts:
///
///   weights()                           typical inverse sizes of the orbitals
///   fit_to(x)                           optional: rescales them before a rebuild
///   add_envelope(x, n, site)            U and its gradient, in a determinant of size n
///   evaluate(x, n, row)                 the n orbitals without the envelope; constant for n = 1
///   contract<...>(x, n, row, column)    their values and gradients, dotted with a column
///   laplacian(x)                        Σ_i ∇_i²Φ/Φ, which has a closed form for eigenstates
///   alpha_terms(x, total, determinants) the derivatives with respect to alpha
///
/// Bosons all occupy the lowest orbital: for them every determinant has size 1.
template <class Point, class Basis>
class Determinants final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  Determinants(const System& system, const TrialFunction& trial)
      : basis_(system, trial),
        up_(system.up()),
        inverse_{SlaterInverse<Real>(system.is_fermionic() ? system.up() : 1),
                 SlaterInverse<Real>(system.down())},
        row_(system.particles + 1) {}

  void reset(const Positions<Point>& x) override { rebuild(x, nullptr); }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    current(x[i], i, site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& /*x*/, int i, const Point& y,
                                    Site<Point>& site) override {
    const int n = inverse_of(i).size();
    basis_.add_envelope(y, n, site);
    if (n == 1) return;
    const Site<Point> sum = contract<false>(y, i);
    over_ratio_ = reciprocal(sum.ratio);
    site.ratio *= sum.ratio;
    site.gradient = fma(sum.gradient, over_ratio_, site.gradient);
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& /*x*/, int i,
                               const Mask& accepted) override {
    SlaterInverse<Real>& inverse = inverse_[i < up_ ? 0 : 1];
    if (inverse.size() > 1) inverse.replace({over_ratio_, accepted, row_.data(), slot(i)});
  }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& x,
                                        Derivatives<Point>& total) override {
    for (int i = 0; i < static_cast<int>(x.size()); ++i) total.add_gradient(i, gradient(x[i], i));
    total.laplacian += basis_.laplacian(x);
  }

  /// add_derivatives() for the first factor, which needs no zeros to add to.
  DRIFTWALK_INLINE void set_derivatives(const Positions<Point>& x, Derivatives<Point>& total) {
    for (int i = 0; i < static_cast<int>(x.size()); ++i) total.gradient[i] = gradient(x[i], i);
    total.laplacian = basis_.laplacian(x);
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    terms.push_back(basis_.alpha_terms(x, total, *this));
  }

  Real log_value(const Positions<Point>& x) override {
    Site<Point> site{1, 0, Point::zero()};
    for (int i = 0; i < static_cast<int>(x.size()); ++i) {
      basis_.add_envelope(x[i], inverse_of(i).size(), site);
    }
    value_ = {site.exponent, 1};
    rebuild(x, &value_);
    return value_.log;
  }

  Real sign() const override { return value_.sign; }

  const SlaterInverse<Real>& inverse_of(int i) const { return inverse_[i < up_ ? 0 : 1]; }

  /// ∇_i ln|Φ| for particle i, which is at x.
  DRIFTWALK_INLINE Point gradient(const Point& x, int i) {
    auto site = Site<Point>::empty();
    current(x, i, site);
    return site.gradient;
  }

 private:
  int slot(int i) const { return i < up_ ? i : i - up_; }

  template <bool gradient_only>
  DRIFTWALK_INLINE Site<Point> contract(const Point& y, int i) {
    const SlaterInverse<Real>& inverse = inverse_of(i);
    return basis_.template contract<gradient_only>(y, inverse.size(), row_.data(),
                                                   inverse.column(slot(i)));
  }

  DRIFTWALK_INLINE void current(const Point& x, int i, Site<Point>& site) {
    const int n = inverse_of(i).size();
    basis_.add_envelope(x, n, site);
    if (n > 1) site.gradient += contract<true>(x, i).gradient;
  }

  void rebuild(const Positions<Point>& x, Signed<Real>* product) {
    if constexpr (requires { basis_.fit_to(x); }) {
      const Real gain = basis_.fit_to(x);
      if (product != nullptr) product->log -= gain;
    }
    for (int spin = 0; spin < 2; ++spin) {
      SlaterInverse<Real>& inverse = inverse_[spin];
      if (inverse.size() <= 1) continue;
      const auto row_of = [&](int i) {
        basis_.evaluate(x[spin * up_ + i], inverse.size(), row_.data());
        return row_.data();
      };
      inverse.rebuild(basis_.weights(), row_of, [&](const Real& pivot) {
        if (product != nullptr) multiply_into(*product, pivot);
      });
    }
  }

  Real over_ratio_;  // of the last proposal, whose orbitals are in row_
  Signed<Real> value_;
  Basis basis_;
  int up_;
  SlaterInverse<Real> inverse_[2];
  std::vector<Real> row_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
