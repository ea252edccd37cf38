#pragma once

#include "hamiltonian/interactions/pair_potential.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A screened repulsion: V = exp(-κ r) / r
class Yukawa : public PairPotential {
 public:
  static constexpr const char* kName = "yukawa";

  static std::vector<SystemOption> options() {
    return {{"kappa", SystemOption::Kind::real, "the inverse range of the Yukawa interaction"}};
  }

  static void configure(SystemInput& in, System& system) {
    system.parameters["kappa"] = {in.real("kappa", 1, {0, 1e3})};
  }

  static Description describe(const System& system) {
    const double kappa = system.parameter("kappa")[0];
    return {fmt::format("yukawa with kappa = {}", kappa), {{"kappa", kappa}}};
  }

  explicit Yukawa(const System& system)
      : PairPotential(system), kappa_(system.parameter("kappa")[0]) {}

  template <class Real>
  PotentialTerms<Real> at(const Real& r, const Real& over_r) const {
    const Real v = exp(-kappa_ * r) * over_r;
    return {v, -v * (1 + kappa_ * r)};  // V and r V'
  }

 private:
  double kappa_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
