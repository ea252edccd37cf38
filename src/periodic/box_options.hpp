#pragma once

// What `--system periodic` reads, and what it demands of a System.

#include "system/confinement.hpp"

namespace driftwalk {

inline constexpr double kUsualEwaldAccuracy = 1e-6;

std::vector<SystemOption> box_options();
void configure_box(SystemInput& in, System& system);
void validate_box(const System& system);
Description describe_box(const System& system);
/// From the phrase of one of the twists.
std::string averaged_over_twists(std::string phrase);

/// r_s: the radius of a ball with the volume per particle.
double spacing_of(const System& system);

/// In units of the reciprocal vectors of the cell as it was given.
Place twist_of(const System& system);

double ewald_accuracy_of(const System& system);

}  // namespace driftwalk
