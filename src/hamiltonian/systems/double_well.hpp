#pragma once

#include "hamiltonian/systems/well.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = Σ_i (ω_x² (|x| - R/2)² + ω_y² y² + ω_z² z²) / 2
class DoubleWell : public Well {
 public:
  static constexpr const char* kName = "double-well";

  static std::vector<SystemOption> options() {
    return {{"distance", SystemOption::Kind::real, "between the minima of a double well"}};
  }

  static void configure(SystemInput& in, System& system) {
    configure_frequencies(in, system);
    system.parameters["distance"] = {in.needed_real("distance", distances(system))};
  }

  static void validate(const System& system) {
    Well::validate(system);
    require_within("--distance", system.parameter("distance")[0], distances(system));
  }

  static Description describe(const System& system) {
    const double distance = system.parameter("distance")[0];
    Description description = describe_frequencies(system, "double well");
    description.phrase += fmt::format(", distance {}", distance);
    description.facts.emplace_back("distance", distance);
    return description;
  }

  explicit DoubleWell(const System& system)
      : omega_(system.omega), half_(system.parameter("distance")[0] / 2) {}

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) const {
    PotentialTerms<Real> sum{0, 0};
    for (const Point& position : x) {
      for (int d = 0; d < Point::kDim; ++d) {
        const Real far = abs(position[d]), off = d == 0 ? far - half_ : far;
        const Real force = off * (omega_[d] * omega_[d]);
        sum = {fma(force, 0.5 * off, sum.energy), fma(force, far, sum.virial)};
      }
    }
    return sum;
  }

 private:
  /// Up to 60 oscillator lengths, which the basis can span.
  static Range distances(const System& system) { return {0, 60 / std::sqrt(system.omega[0])}; }

  Place omega_;
  double half_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
