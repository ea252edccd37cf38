#pragma once

// Determinants as bits, and the sums of them that have a total spin.

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <vector>

namespace driftwalk {

using OrbitalBits = std::uint64_t;

/// The orbitals of each spin. The particles of spin up come first, each spin in rising order.
using DeterminantBits = std::array<OrbitalBits, 2>;

std::vector<int> orbitals_in(OrbitalBits bits);

/// The orbitals that hold one particle, and those that hold two.
struct Configuration {
  OrbitalBits single = 0;
  OrbitalBits paired = 0;

  static Configuration of(const DeterminantBits& d) { return {d[0] ^ d[1], d[0] & d[1]}; }
  bool operator==(const Configuration&) const = default;
  bool operator<(const Configuration& other) const {
    return paired != other.paired ? paired < other.paired : single < other.single;
  }
};

/// The states of a configuration with the total spin |spin|/2, where `spin` is the number up minus
/// the number down. Each couples one more particle at a time.
struct SpinFunctions {
  SpinFunctions(const Configuration& configuration, int spin);

  /// How many determinants they have.
  static double cost(const Configuration& configuration, int spin);

  std::vector<DeterminantBits> determinants;
  Eigen::MatrixXd coefficients;  ///< [determinant][function], orthonormal
};

}  // namespace driftwalk
