#pragma once

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "hamiltonian/systems/well.hpp"
#include "model/cloud.hpp"
#include "wavefunction/fermion/determinants.hpp"
#include "wavefunction/orbitals/oscillator_basis.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V = Σ_i Σ_d ω_d² x_id² / 2. On a state of fixed angular momentum and spin, a magnetic field only
/// stiffens it and adds a constant.
class Trap : public Well {
 public:
  static constexpr const char* kName = "trap";
  static constexpr bool kMayHaveBarriers = false;

  static std::vector<SystemOption> options() {
    using enum SystemOption::Kind;
    return {{"omega", real, "trap frequency (default 1)"},
            {"omega-y", real, "trap frequency along y (default omega)"},
            {"omega-z", real, "trap frequency along z (default omega)"}};
  }

  static void configure(SystemInput& in, System& system) { configure_frequencies(in, system); }
  static Description describe(const System& system) { return describe_frequencies(system, kName); }

  static void validate(const System& system) {
    Well::validate(system);
    for (const QuantumNumbers& n : trap_orbitals(system, orbital_count(system))) {
      if (*std::max_element(n.begin(), n.end()) > kMaxQuantumNumber) {
        throw InputError(fmt::format(
            "--particles: the orbitals would pass {} quanta along one axis; use fewer particles",
            kMaxQuantumNumber));
      }
    }
  }

  static Scales scales(const Model& model) {
    double product = 1, low = HUGE_VAL, high = 0;
    for (int d = 0; d < model.dim; ++d) {
      product *= model.frequency(d);
      low = std::min(low, model.frequency(d));
      high = std::max(high, model.frequency(d));
    }
    return {std::pow(product, 1.0 / model.dim), 1 / low, 1 / high};
  }

  static Cloud cloud(const Model& model) { return trap_cloud(model); }

  static ScaledOrbitals scaled_orbitals(const System& system) {
    ScaledOrbitals orbitals{.labels = {},
                            .widths = std::vector(system.particles, trap_cloud(system).widths),
                            .tail = 3 * std::sqrt(system.relaxation_time()),
                            .power = -0.5};
    const int filled = orbital_count(system);
    const std::vector<QuantumNumbers> n = trap_orbitals(system, filled + 1);
    for (int m = 0; m < filled; ++m) {
      orbitals.labels.push_back(
          fmt::format("({})", fmt::join(n[m].begin(), n[m].begin() + system.dim, ",")));
    }
    for (const int count : {system.up(), system.down()}) {
      if (system.is_fermionic() && count > 0 && degenerate(system, n[count], n[count - 1]))
        orbitals.open_shell = true;
    }
    return orbitals;
  }

  template <class Point>
  static void add_factors(const System& system, const TrialFunction& trial, Factors<Point>& to) {
    to.emplace_back(new Determinants<Point, OscillatorBasis<Point>>(system, trial));
  }

  explicit Trap(const System& system) : omega_(system.omega) {
    if (has_gauge(system)) return;
    omega_ = {system.frequency(0), system.frequency(1), system.frequency(2)};
    offset_ = system.field_energy();
  }

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) const {
    Point squares = Point::zero();
    for (const Point& position : x) {
      for (int d = 0; d < Point::kDim; ++d) squares[d] = fma(position[d], position[d], squares[d]);
    }
    Real twice = 0;
    for (int d = 0; d < Point::kDim; ++d) twice = fma(squares[d], omega_[d] * omega_[d], twice);
    return {fma(twice, 0.5, offset_), twice};
  }

 private:
  Place omega_;
  double offset_ = 0;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
