#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace driftwalk {

/// A mean with one standard error.
struct Estimate {
  double mean = 0;
  double error = 0;
};

/// The digits that matter, as in 3.000525(12).
std::string to_string(const Estimate& estimate);

struct BlockingLevel {
  std::uint64_t block_size = 0;  ///< in sweeps
  std::uint64_t blocks = 0;      ///< over all chains
  double error = 0;
  double error_of_error = 0;
};

/// An estimate whose error is that of the chosen blocking level.
struct Blocking : Estimate {
  std::vector<BlockingLevel> levels;
  std::size_t chosen = 0;
  bool has_plateau = false;  ///< if false, the series is too short and the error is a lower bound
};

struct EnergyAnalysis : Blocking {
  double variance = 0;  ///< of single samples
  double tau = 1;       ///< error² = variance · tau / samples
  double r_hat = 1;     ///< split R-hat over the halves of all chains
  std::uint64_t samples = 0;
  std::vector<std::string> warnings;  ///< why the error cannot be trusted
};

/// What is measured along with the energy.
struct Observables {
  Estimate kinetic;
  Estimate external;
  Estimate interaction;
  Estimate radius_square;  ///< mean over the particles
  Estimate pair_distance;  ///< mean over the pairs
};

}  // namespace driftwalk
