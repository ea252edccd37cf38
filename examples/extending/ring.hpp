#pragma once

#include "hamiltonian/systems/well.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A quantum ring: V = Σ_i ω² (r_i² - R²)² / (8 R²)
class Ring : public Well {
 public:
  static constexpr const char* kName = "ring";

  static std::vector<SystemOption> options() {
    return {{"radius", SystemOption::Kind::real, "of a ring"}};
  }

  static void configure(SystemInput& in, System& system) {
    Well::configure(in, system);
    system.parameters["radius"] = {in.real("radius", 2, {0.1, 10})};
  }

  static Description describe(const System& system) {
    const double radius = system.parameter("radius")[0];
    return {fmt::format("a ring of radius {}", radius), {{"radius", radius}}};
  }

  explicit Ring(const System& system)
      : square_(std::pow(system.parameter("radius")[0], 2)),
        strength_(std::pow(system.omega[0], 2) / (8 * square_)) {}

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) const {
    PotentialTerms<Real> sum{0, 0};
    for (const Point& position : x) {
      const Real off = square(position) - square_;
      sum.energy += strength_ * off * off;
      sum.virial += 4 * strength_ * off * square(position);  // x · ∇V
    }
    return sum;
  }

 private:
  double square_;
  double strength_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
