#pragma once

#include <numbers>

#include "hamiltonian/interactions/pair_potential.hpp"
#include "simd/spline.hpp"
#include "system/radial_spline.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = π/(2 R0) (H₀ - Y₀)(r/R0), between charges in a thin sheet: logarithmic within the screening
/// length R0, and 1/r beyond (Rytova; Keldysh).
class Keldysh : public PairPotential {
 public:
  static constexpr const char* kName = "keldysh";
  static constexpr Range kScreenings{1e-6, 1e6};

  static std::vector<SystemOption> options() {
    return {{"screening", SystemOption::Kind::real, "the length R0 of the Keldysh interaction"}};
  }

  static void configure(SystemInput& in, System& system) {
    system.parameters["screening"] = {in.needed_real("screening", kScreenings)};
  }

  static Description describe(const System& system) {
    const double screening = system.parameter("screening")[0];
    return {fmt::format("keldysh with R0 = {}", screening), {{"screening", screening}}};
  }

  static PairForce force(const System& system, PotentialOfDistance potential) {
    if (system.dim != 2) throw InputError("--interaction keldysh needs --dim 2");
    require_within("--screening", system.parameter("screening")[0], kScreenings);
    return {.potential = std::move(potential)};  // a logarithm makes no cusp
  }

  explicit Keldysh(const System& system)
      : PairPotential(system), over_screening_(1 / system.parameter("screening")[0]) {}

  template <class Real>
  PotentialTerms<Real> at(const Real& r, const Real& /*over_r*/) const {
    const Real x = r * over_screening_, fall = reciprocal(1 + x);
    const Radial<Real> w = spline_at(table_, x);
    const Real unit = fall * over_screening_;
    return {w.value * unit, x * fnma(w.value, fall, w.slope) * unit};
  }

 private:
  /// (1 + x) ∫ exp(-x sinh u) du over u > 0, which tends to 1. The spline is within 1e-7 of it.
  static const RadialSpline& table() {
    static const RadialSpline spline = RadialSpline::zero(1e-12, 1e14).through([](double x) {
      // Over ln sinh u the integrand is smooth and dies out both ways, so even steps do.
      const double ratio = std::exp(0.25);
      x = std::max(x, 1e-14);
      double sum = 0, t = 1e-13 / (1 + x);
      for (; x * t < 40; t *= ratio) sum += std::exp(-x * t) * t / std::sqrt(1 + t * t);
      return (1 + x) * 0.25 * sum;
    });
    return spline;
  }

  const RadialSpline& table_ = table();
  double over_screening_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
