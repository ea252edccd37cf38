#pragma once

#include <string>
#include <vector>

#include "orbitals/states/dot_state.hpp"
#include "wavefunction/jastrow/fast/mixed_pade.hpp"
#include "wavefunction/jastrow/fast/one_pair.hpp"
#include "wavefunction/jastrow/fast/streamed_pade.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// f = a r / (1 + β r). The Coulomb cusp fixes a = 1/(d+1) for like-spin fermions, else 1/(d-1).
class Pade {
 public:
  static constexpr const char* kName = "pade";
  static constexpr bool kHasBeta = true;
  static constexpr bool kProduct = false;
  static constexpr bool kInverted = true;

  static std::vector<std::string> coefficient_names(const Model& /*model*/) { return {}; }

  static void validate(const Model& model) {
    if (model.dim == 1) {
      throw InputError("--jastrow: the Coulomb cusp has no form in 1D; leave --jastrow out");
    }
  }

  template <class Point>
  static void add_factors(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    if (model.particles > kMostStreamed) {
      to.emplace_back(new PairJastrow<Point, Pade>(model, trial));
    } else if (!kRootsAreSlow || model.particles <= kMostMixed) {
      add_for_few(model, trial, to);
    } else {
      to.emplace_back(new StreamedPade<Point, Pade>(model, trial));
    }
  }

  /// The class that serves small dots of more than two electrons.
  template <class Point>
  using ForFew =
      std::conditional_t<kRootsAreSlow, MixedPade<Point, Pade>, StreamedPade<Point, Pade>>;

  template <class Point>
  static void add_for_few(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    if (model.particles == 2) {
      to.emplace_back(new OnePair<Point, Pade>(model, trial));
    } else {
      to.emplace_back(new ForFew<Point>(model, trial));
    }
  }

  Pade(const Model& model, const TrialFunction& trial)
      : beta_(trial.beta),
        unlike_(1.0 / (model.dim - 1 + 2 * least_pair_momentum(model, false))),
        like_(1.0 / (model.dim - 1 + 2 * least_pair_momentum(model, true))) {
    // One cusp for all keeps the total spin exact. Backflow then mends that of like spins.
    if (is_spin_blind(model) && trial.backflow) like_ = unlike_;
  }

  double weight(bool like) const { return like ? like_ : unlike_; }

  /// 1/s for s = r / (1 + β r); then q = 1 / (1 + β r) is 1 - β s.
  template <class Real>
  DRIFTWALK_INLINE Real core(const Real& /*r*/, const Real& over_r) const {
    return over_r + beta_;
  }

  template <class Real>
  DRIFTWALK_INLINE Real core_times_r(const Real& r) const {
    return fma(r, beta_, 1);
  }

  template <class Real>
  DRIFTWALK_INLINE Radial<Real> radial(const Real& s, const Real& /*over_r*/) const {
    const Real q = fnma(s, beta_, 1);
    const Real q2 = q * q;
    return {s, q2, q2 * (q * (-2 * beta_))};
  }

  template <class Real>
  DRIFTWALK_INLINE Radial<Real> by_beta(const Real& s, const Real& /*over_r*/) const {
    const Real q = fnma(s, beta_, 1);
    return {-(s * s), -2 * s * q * q, q * q * q * fma(s, 6 * beta_, -2)};
  }

  template <class Real>
  DRIFTWALK_INLINE Real by_beta_twice(const Real& s, const Real& /*over_r*/) const {
    return 2 * s * s * s;
  }

 private:
  static constexpr int kMostMixed = 80;
  /// With more particles, single precision leaves too many moves in doubt.
  static constexpr int kMostStreamed = 1024;

  double beta_;
  double unlike_;
  double like_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
