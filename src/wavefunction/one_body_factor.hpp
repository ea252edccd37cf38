#pragma once

#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A function of one position, with its derivatives.
template <class Value, class Slope>
struct OneBodyValue {
  Value value;
  Slope slope;
  Value laplacian;
};

/// exp Σ_i u(x_i), which keeps nothing between moves.
template <class Point>
class OneBodyFactor : public Factor<Point> {
 public:
  using Real = typename Point::Real;

  void reset(const Positions<Point>& /*x*/) final {}
  void accept(const Positions<Point>& /*x*/, int /*i*/,
              const typename Point::Mask& /*accepted*/) final {}

  void at_current(const Positions<Point>& x, int i, Site<Point>& site) final {
    at_proposal(x, i, x[i], site);
  }

  void at_proposal(const Positions<Point>& /*x*/, int /*i*/, const Point& y,
                   Site<Point>& site) final {
    const auto u = exponent(y);
    site.exponent += u.value;
    site.gradient += u.slope;
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) final {
    add_whole(x, total);
  }

  Real add_whole(const Positions<Point>& x, Derivatives<Point>& total) final {
    Real sum = 0;
    for (int i = 0; i < static_cast<int>(x.size()); ++i) {
      const auto u = exponent(x[i]);
      sum += u.value;
      total.laplacian += u.laplacian;
      total.add_exponent_gradient(i, u.slope);
    }
    return sum;
  }

  Real log_value(const Positions<Point>& x) final {
    Real sum = 0;
    for (const Point& position : x) sum += exponent(position).value;
    return sum;
  }

 private:
  /// u
  virtual OneBodyValue<Real, Point> exponent(const Point& x) const = 0;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
