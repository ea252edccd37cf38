#pragma once

#include <utility>
#include <vector>

#include "wavefunction/factor.hpp"

DRIFTWALK_KERNEL_BEGIN

/// The product of the factors, together with the positions at which it stands.
template <class Point>
class Wavefunction {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  Wavefunction(Factors<Point> factors, int particles)
      : factors_(std::move(factors)), x_(particles) {
    derivatives_.gradient.resize(particles);
  }

  const Positions<Point>& positions() const { return x_; }

  /// For placing the particles; call reset() afterwards.
  Positions<Point>& positions() { return x_; }
  void reset() {
    for (auto& factor : factors_) factor->reset(x_);
  }

  DRIFTWALK_INLINE Site<Point> at_current(int i) {
    Site<Point> site{1, 0, Point::zero()};
    for (auto& factor : factors_) factor->at_current(x_, i, site);
    return site;
  }

  DRIFTWALK_INLINE Site<Point> at_proposal(int i, const Point& y) {
    Site<Point> site{1, 0, Point::zero()};
    for (auto& factor : factors_) factor->at_proposal(x_, i, y, site);
    return site;
  }

  DRIFTWALK_INLINE void accept(int i, const Point& y, const Mask& accepted) {
    x_[i] = select(accepted, y, x_[i]);
    for (auto& factor : factors_) factor->accept(i, accepted);
  }

  const Derivatives<Point>& derivatives() {
    derivatives_.laplacian = 0;
    derivatives_.has_moments = false;
    for (Point& gradient : derivatives_.gradient) gradient = Point::zero();
    for (auto& factor : factors_) factor->add_derivatives(x_, derivatives_);
    if (!derivatives_.has_moments) derivatives_.moments = pair_moments(x_);
    return derivatives_;
  }

  /// In the order of parameter_names(). Needs derivatives() at the same positions first.
  const std::vector<ParameterTerms<Real>>& parameter_terms() {
    terms_.clear();
    for (auto& factor : factors_) factor->add_parameter_terms(x_, derivatives_, terms_);
    return terms_;
  }

  Real log_value() {
    Real sum = 0;
    for (auto& factor : factors_) sum += factor->log_value(x_);
    return sum;
  }

 private:
  Derivatives<Point> derivatives_;
  Factors<Point> factors_;
  Positions<Point> x_;
  std::vector<ParameterTerms<Real>> terms_;
};

DRIFTWALK_KERNEL_END
