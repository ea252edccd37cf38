#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <string>
#include <vector>

#include "hamiltonian/potential.hpp"
#include "model/mean_field/mean_field.hpp"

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

  static Scales scales(const System& system) { return mean_field_of(system)->scales; }
  static Cloud cloud(const System& system) { return mean_field_of(system)->cloud; }
  static std::vector<Nucleus> nuclei(const System& /*system*/) { return {}; }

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
