#pragma once

namespace driftwalk {

/// A semiconductor, whose effective atomic units are the program's. The constants are CODATA's.
struct Material {
  double effective_mass = 1;  ///< over the electron's
  double dielectric = 1;
  double g_factor = 0;

  double energy_in_mev() const { return 27211.386246 * effective_mass / (dielectric * dielectric); }
  double length_in_nm() const { return 0.052917721 * dielectric / effective_mass; }
  /// The field whose cyclotron frequency is 1.
  double field_in_tesla() const { return energy_in_mev() * effective_mass / 0.11576763612; }
};

inline constexpr Material kGalliumArsenide{0.067, 12.4, -0.44};

}  // namespace driftwalk
