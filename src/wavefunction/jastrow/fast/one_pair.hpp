#pragma once

#include "wavefunction/jastrow/pair_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A PairJastrow for two particles, which needs neither tables nor loops.
template <class Point, class Function>
class OnePair final : public Factor<Point> {
 public:
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;
  static_assert(!Function::kProduct && Function::kHasBeta);

  OnePair(const Model& model, const TrialFunction& trial)
      : function_(model, trial), up_(model.up()), weight_(function_.weight(up_ != 1)) {}

  void reset(const Positions<Point>& x) override { kept_ = Table::measure(function_, x[1] - x[0]); }

  DRIFTWALK_INLINE void at_current(const Positions<Point>& x, int i, Site<Point>& site) override {
    add(kept_, x[i] - x[1 - i], site);
  }

  DRIFTWALK_INLINE void at_proposal(const Positions<Point>& x, int i, const Point& y,
                                    Site<Point>& site) override {
    const Point d = y - x[1 - i];
    const Pair pair = Table::measure(function_, d);
    add(pair, d, site);
    proposed_ = pair;
  }

  DRIFTWALK_INLINE void accept(const Positions<Point>& /*x*/, int /*i*/,
                               const Mask& accepted) override {
    kept_.over_r.assign_where(accepted, proposed_.over_r);
    kept_.core.assign_where(accepted, proposed_.core);
  }

  DRIFTWALK_INLINE void add_derivatives(const Positions<Point>& x,
                                        Derivatives<Point>& total) override {
    const Point d = x[1] - x[0];
    const Radial<Real> f = function_.radial(kept_.core, kept_.over_r);
    const Real strength = f.slope * (kept_.over_r * weight_);
    total.laplacian += fma(f.curvature, 2 * weight_, strength * (2 * Point::kDim - 2));
    total.add_exponent_gradient(0, d * -strength);
    total.add_exponent_gradient(1, d * strength);
    total.moments = {square(d) * kept_.over_r, kept_.over_r};
    total.has_moments = true;
  }

  void add_parameter_terms(const Positions<Point>& x, const Derivatives<Point>& total,
                           std::vector<ParameterTerms<Real>>& terms) override {
    terms.push_back(beta_terms(function_, up_, x, total.gradient));
  }

  Real log_value(const Positions<Point>& /*x*/) override {
    return function_.radial(kept_.core, kept_.over_r).value * weight_;
  }

 private:
  using Table = PairTable<Point, Function>;
  using Pair = typename Table::Pair;

  DRIFTWALK_INLINE void add(const Pair& pair, const Point& d, Site<Point>& site) const {
    const Radial<Real> f = function_.radial(pair.core, pair.over_r);
    site.exponent = fma(f.value, weight_, site.exponent);
    site.gradient = fma(d, f.slope * (pair.over_r * weight_), site.gradient);
  }

  Pair kept_;
  Pair proposed_;
  Function function_;
  int up_;
  double weight_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
