#pragma once

namespace driftwalk {

inline constexpr double kLeastBend = 2.5;  ///< of Tuning::bend

/// The constants of the methods that depend on the kind of system. None has a default, so a new
/// kind must think of each. "Scaled" refers to `--orbitals scaled`.
struct Tuning {
  // The trial function.
  double scaled_beta;       ///< where β starts
  double beta;              ///< and with other orbitals
  double polynomial_cloud;  ///< the flexible factor's R, in units of the length scale

  // The moves.
  double acceptance;          ///< the aim, where one particle moves at a time
  bool softens_whole_kicks;   ///< see largest_whole_kick()
  bool lengthens_soft_moves;  ///< along axes of low frequency
  bool shortens_warmups;      ///< after a small step of a search

  // The searches.
  double excitation;      ///< that from which the variance stems, over the lowest
  int hopeless_spins;     ///< after so many in a row, no higher one is tried
  double usual_variance;  ///< per particle and squared energy scale, after a search
  double usual_variance_of_many_body;
  double stiffening;  ///< what the interaction adds to that scale, over its energy and N^(3/2)

  // Diffusion.
  double bend;               ///< the K of docs/dmc.md
  double smallest_step;      ///< nominal, in units of the shortest time
  double most_scaled_steps;  ///< by default
  double most_steps;         ///< and with other orbitals
  double energy_memory;      ///< the longest time over which the energy is correlated
  bool scaled_lacks_cusp;    ///< so that particles stick long before the acceptance shows it

  double histogram_tail;  ///< beyond the cloud, in its widths
};

}  // namespace driftwalk
