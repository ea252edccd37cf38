#pragma once

#include "hamiltonian/formula_machine.hpp"
#include "hamiltonian/interactions/pair_potential.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The user's own interaction.
class PairFormula : public PairPotential {
 public:
  static constexpr const char* kName = "formula";
  static constexpr const char* kImpliedBy = "pair-potential";
  static constexpr const char* kOption = "--pair-potential";

  static std::vector<SystemOption> options() {
    return {{kImpliedBy, SystemOption::Kind::formula,
             "your own interaction, in the distance r, such as \"exp(-r)/r\""}};
  }

  static void configure(SystemInput& in, System& system) {
    system.texts[kImpliedBy] = in.needed_formula(kImpliedBy, kOfDistance);
  }

  static Description describe(const System& system) {
    return {system.text(kImpliedBy), {{"pair_potential", system.text(kImpliedBy)}}};
  }

  static PairForce force(const System& system, PotentialOfDistance potential) {
    const double length = probing_length(system), far = (system.is_periodic() ? 1 : 1e4) * length;
    if (const auto pole = find_pole_between(formula_of(system), 1e-7 * length, far))
      refuse_infinite_pair(*pole, kOption);
    return force_of(std::move(potential), system, kOption);
  }

  /// Springs of -k r² between all pairs outweigh a parabola once 2 N k reaches ω².
  static void validate(const Model& model) {
    const double far = 100 * model.length_scale();
    const std::vector<double> v = model.force().potential({far / 2, far, 100 * far, 200 * far});
    const double* frequencies = model.cloud().frequencies.data();
    const double omega = *std::min_element(frequencies, frequencies + model.dim);
    const double spring =
        std::max((v[0] - v[1]) / (0.75 * far * far), -v[2] / std::pow(100 * far, 2));
    const bool falls_for_ever = v[2] - v[3] > std::max(0.9 * (v[0] - v[1]), 1e-9 * omega);
    const bool outweighs = 2 * model.particles * spring >= 0.999 * omega * omega;
    if (model.particles == 1 || !(model.escape() ? falls_for_ever : outweighs)) return;
    throw InputError(fmt::format(
        "{} falls faster at large r than the confinement rises, so the particles would fly apart "
        "and there is no ground state; weaken it, or confine them more tightly",
        kOption));
  }

  explicit PairFormula(const System& system)
      : PairPotential(system), machine_(formula_of(system)) {}

  template <class Real>
  PotentialTerms<Real> at(const Real& r, const Real& /*over_r*/) {
    PotentialTerms<Real> terms;
    for (int first = 0; first < Real::kLanes; first += kGroupSize) {
      const auto [value, slope] = machine_.run_at(FormulaMachine::Real::load(r.lanes() + first));
      value.store(terms.energy.lanes() + first);
      slope.store(terms.virial.lanes() + first);
    }
    return terms;
  }

  const FormulaMachine::Real* energies_at(std::span<const Length<FormulaMachine::Real>> lengths) {
    return machine_.values_at(lengths);
  }

 private:
  static Formula formula_of(const System& system) {
    return {system.text(kImpliedBy), kOfDistance, kOption};
  }

  FormulaMachine machine_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
