#pragma once

#include <string>
#include <vector>

#include "wavefunction/jastrow/pair_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The pair factor 1 - a/r outside a hard core of diameter a, and zero inside.
class HardSphereJastrow {
 public:
  static constexpr const char* kName = "hard-sphere";
  static constexpr bool kHasBeta = false;
  static constexpr bool kProduct = true;
  static constexpr bool kInverted = true;

  static std::vector<std::string> coefficient_names(const Model& /*model*/) { return {}; }

  static void validate(const Model& model) {
    if (model.hard_core <= 0) {
      throw InputError(
          "--jastrow hard-sphere needs --interaction hard-sphere with --hard-core DIAMETER");
    }
  }

  template <class Point>
  static void add_factors(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
    if constexpr (Point::kDim == 3) {
      to.emplace_back(new PairJastrow<Point, HardSphereJastrow>(model, trial));
    }
  }

  HardSphereJastrow(const Model& model, const TrialFunction& /*trial*/) : a_(model.hard_core) {}

  static double weight(bool /*like*/) { return 1; }

  /// 1/w = 1 - a/r
  template <class Real>
  DRIFTWALK_INLINE Real core(const Real& /*r*/, const Real& over_r) const {
    return fnma(over_r, a_, 1);
  }

  template <class Real>
  DRIFTWALK_INLINE Real core_times_r(const Real& r) const {
    return r - a_;
  }

  template <class Real>
  DRIFTWALK_INLINE Radial<Real> radial(const Real& w, const Real& over_r) const {
    const Real slope = (a_ * over_r) * (over_r * w);
    return {max(fnma(over_r, a_, 1), 0), slope, slope * fnma(over_r, w, -over_r)};
  }

 private:
  double a_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
