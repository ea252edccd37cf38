#pragma once

#include "hamiltonian/interactions/none.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// V is zero wherever the trial function is not.
struct HardSpheres : NoInteraction {
  using NoInteraction::NoInteraction;

  static constexpr const char* kName = "hard-sphere";

  static std::vector<SystemOption> options() {
    return {{"hard-core", SystemOption::Kind::real, "diameter of the hard spheres"}};
  }

  static void configure(SystemInput& in, System& system) {
    if (in.has("hard-core")) system.hard_core = in.real("hard-core", 0, {1e-12, 1e6});
  }

  static Description describe(const System& system) {
    return {fmt::format("{} of diameter {}", kName, system.hard_core),
            {{"hard_core", system.hard_core}}};
  }

  static PairForce force(const System& system, PotentialOfDistance potential) {
    if (system.dim != 3) throw InputError("--interaction hard-sphere needs --dim 3");
    if (!(system.hard_core > 0))
      throw InputError("--interaction hard-sphere needs --hard-core DIAMETER, above 0");
    return {.potential = std::move(potential), .core = system.hard_core};
  }

  static void validate(const Model& model) {
    constexpr double kWidestCloud = 50;  // oscillator lengths
    if (model.hard_core * std::cbrt(model.particles) > kWidestCloud * model.length_scale()) {
      throw InputError(
          "--hard-core: the spheres cannot be placed in the trap: packed together they span more "
          "than 50 oscillator lengths; lower --hard-core, --particles or --omega");
    }
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
