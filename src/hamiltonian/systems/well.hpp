#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "hamiltonian/potential.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The base of any finite potential with a well. Its orbitals and scales are worked out from the
/// potential itself, starting from the length that belongs to --omega.
struct Well {
  static constexpr const char* kImpliedBy = "";
  static constexpr bool kMayHaveBarriers = true;

  static std::vector<SystemOption> options() { return {}; }

  static void configure(SystemInput& in, System& system) {
    in.read_particles(system, 2, 2);
    system.omega.fill(in.real("omega", 1, kOmegaRange));
  }

  static void validate(const System& system) {
    for (int d = 0; d < system.dim; ++d)
      require_within(fmt::format("--{}", kFrequencies[d]), system.omega[d], kOmegaRange);
  }

  static Scales scales(const Model& model) { return model.mean_field().scales; }
  static Cloud cloud(const Model& model) { return model.mean_field().cloud; }
  static std::vector<Nucleus> nuclei(const System& /*system*/) { return {}; }

  static Tuning tuning(const Model& model) {
    // The best β of two electrons follows this power from ω = 0.01 to 1.
    const double beta = 0.4 * std::cbrt(model.energy_scale());
    return {.scaled_beta = beta,
            .beta = beta,
            .polynomial_cloud = 2 * std::pow(model.particles, 1.0 / 6),
            .acceptance = 0.72,
            .softens_whole_kicks = model.is_fermionic(),
            .lengthens_soft_moves = true,
            .shortens_warmups = true,
            .excitation = 1,
            .hopeless_spins = 2,
            .usual_variance = model.force().core > 0 ? 2
                              : model.interacts()    ? 0.15
                                                     : 0.01,
            .usual_variance_of_many_body = model.force().core > 0 ? 2
                                           : model.interacts()    ? 0.02
                                                                  : 0.01,
            .stiffening = 0.5,
            // It is 10 for a pair. With more particles, the rejections of other pairs count too, up
            // to a few neighbours.
            .bend = std::max(10.0 / std::max(model.particles - 1, 1), kLeastBend),
            .smallest_step = 0.01,
            .most_scaled_steps = 1e9,
            .most_steps = 1e9,
            .energy_memory = model.relaxation_time(),
            .scaled_lacks_cusp = false,
            .histogram_tail = 3};
  }

 protected:
  static constexpr const char* kFrequencies[] = {"omega", "omega-y", "omega-z"};

  /// For a potential that has a frequency along each axis.
  static void configure_frequencies(SystemInput& in, System& system) {
    configure(in, system);
    for (int d = 1; d < system.dim; ++d)
      system.omega[d] = in.real(kFrequencies[d], system.omega[0], kOmegaRange);
  }

  static Description describe_frequencies(const System& system, const std::string& kind) {
    const std::vector omega(system.omega.begin(), system.omega.begin() + system.dim);
    return {fmt::format("a {}D {}, omega {}", system.dim, kind, fmt::join(omega, " x ")),
            {{"omega", omega}}};
  }
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
