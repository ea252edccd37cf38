#pragma once

#include "hamiltonian/systems/well.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = Σ_i (ω_x² (|x| - R/2)² + ω_y² y² + ω_z² z²) / 2 + D x/R
class DoubleWell : public Well {
 public:
  static constexpr const char* kName = "double-well";

  static std::vector<SystemOption> options() {
    return {{"distance", SystemOption::Kind::real, "between the minima of a double well"},
            {"detuning", SystemOption::Kind::real,
             "by which the right well of a double well lies above the left (default 0)"}};
  }

  static void configure(SystemInput& in, System& system) {
    configure_frequencies(in, system);
    system.parameters["distance"] = {in.needed_real("distance", distances(system))};
    if (!in.has("detuning")) return;
    const double detuning = in.real("detuning", 0, detunings(system));
    if (detuning != 0) system.parameters["detuning"] = {detuning};
  }

  static void validate(const System& system) {
    Well::validate(system);
    require_within("--distance", system.parameter("distance")[0], distances(system));
    if (system.parameter("distance")[0] == 0 && detuning_of(system) != 0)
      throw InputError("--detuning needs two wells; give a --distance above 0");
    require_within("--detuning", detuning_of(system), detunings(system));
  }

  static Description describe(const System& system) {
    const double distance = system.parameter("distance")[0];
    Description description = describe_frequencies(system, "double well");
    description.phrase += fmt::format(", distance {}", distance);
    description.facts.emplace_back("distance", distance);
    if (const double detuning = detuning_of(system); detuning != 0) {
      description.phrase += fmt::format(", detuning {}", detuning);
      description.facts.emplace_back("detuning", detuning);
    }
    return description;
  }

  explicit DoubleWell(const System& system)
      : omega_(system.omega),
        half_(system.parameter("distance")[0] / 2),
        tilt_(half_ > 0 ? detuning_of(system) / (2 * half_) : 0) {}

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) const {
    PotentialTerms<Real> sum{0, 0};
    for (const Point& position : x) {
      for (int d = 0; d < Point::kDim; ++d) {
        const Real far = abs(position[d]), off = d == 0 ? far - half_ : far;
        const Real force = off * (omega_[d] * omega_[d]);
        sum = {fma(force, 0.5 * off, sum.energy), fma(force, far, sum.virial)};
      }
      sum = {fma(position[0], tilt_, sum.energy), fma(position[0], tilt_, sum.virial)};
    }
    return sum;
  }

 private:
  /// Up to 60 oscillator lengths, which the basis can span.
  static Range distances(const System& system) { return {0, 60 / std::sqrt(system.omega[0])}; }
  static Range detunings(const System& system) {
    return {-1e3 * system.omega[0], 1e3 * system.omega[0]};
  }
  static double detuning_of(const System& system) {
    return system.parameters.contains("detuning") ? system.parameter("detuning")[0] : 0;
  }

  Place omega_;
  double half_;
  double tilt_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
