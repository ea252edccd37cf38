#pragma once

#include <string>
#include <vector>

#include "model/states/dot_state.hpp"
#include "wavefunction/jastrow/mixed_pade.hpp"
#include "wavefunction/jastrow/one_pair.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// f = a r / (1 + β r). The Coulomb cusp fixes a = 1/(d+1) for like-spin fermions, else 1/(d-1).
class Pade {
 public:
  static constexpr const char* kName = "pade";
  static constexpr bool kHasBeta = true;
  static constexpr bool kProduct = false;
  static constexpr bool kInverted = true;

  static std::vector<std::string> coefficient_names(const System& /*system*/) { return {}; }

  static void validate(const System& system) {
    if (system.dim == 1) {
      throw InputError("--jastrow: the Coulomb cusp has no form in 1D; use --jastrow none");
    }
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (kRootsAreSlow) {
      if (system.particles == 2) {
        to.emplace_back(new OnePair<Point, Pade>(system, trial));
        return;
      }
      if (system.particles <= kMostMixed) {
        to.emplace_back(new MixedPade<Point, Pade>(system, trial));
        return;
      }
    }
    to.emplace_back(new PairJastrow<Point, Pade>(system, trial));
  }

  Pade(const System& system, const TrialFunction& trial)
      : beta_(trial.beta),
        unlike_(1.0 / (system.dim - 1)),
        like_(system.is_fermionic() ? 1.0 / (system.dim + 1) : unlike_) {
    if (const int m = 2 * vortex_pairs(system); m > 0) {  // the least relative angular momentum
      unlike_ = 1.0 / (2 * m + 1);
      like_ = 1.0 / (2 * m + 3);
    }
    if (system.angular_momentum && system.particles == 2)
      like_ = unlike_ = 1.0 / (2 * relative_angular_momentum(system) + 1);
    // One cusp for all keeps the total spin exact. Backflow then mends that of like spins.
    if (is_spin_blind(system) && trial.backflow) like_ = unlike_;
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
  /// With more particles, single precision leaves too many moves in doubt.
  static constexpr int kMostMixed = 256;

  double beta_;
  double unlike_;
  double like_;
};

/// The class that serves from 3 particles to the largest dots.
template <class Point>
using PadeFactor =
    std::conditional_t<kRootsAreSlow, MixedPade<Point, Pade>, PairJastrow<Point, Pade>>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
