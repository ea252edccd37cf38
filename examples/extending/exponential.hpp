#pragma once

#include "wavefunction/jastrow/pade.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// f = a (1 - exp(-β r)) / β. It takes the cusp weights and the validation from the Padé factor.
class Exponential : public Pade {
 public:
  static constexpr const char* kName = "exponential";
  static constexpr bool kInverted = false;

  template <class Point>
  static void add_factors(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    to.emplace_back(new PairJastrow<Point, Exponential>(model, trial));
  }

  Exponential(const Model& model, const TrialFunction& trial)
      : Pade(model, trial), b_(trial.beta) {}

  template <class Real>
  Real core(const Real& r, const Real& /*over_r*/) const {
    return exp(-b_ * r);
  }

  template <class Real>
  Radial<Real> radial(const Real& e, const Real& /*over_r*/) const {
    return {(1 - e) / b_, e, -b_ * e};
  }

  template <class Real>
  Radial<Real> by_beta(const Real& e, const Real& over_r) const {
    const Real r = reciprocal(over_r);
    return {(r * e - (1 - e) / b_) / b_, -r * e, (b_ * r - 1) * e};
  }

  template <class Real>
  Real by_beta_twice(const Real& e, const Real& over_r) const {
    const Real r = reciprocal(over_r);
    return (-r * r * e - 2 * by_beta(e, over_r).value) / b_;
  }

 private:
  double b_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
