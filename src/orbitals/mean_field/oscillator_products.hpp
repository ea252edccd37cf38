#pragma once

// The basis of a well: products of the states that each axis has in its own share of the
// potential. If the potential separates, they are its eigenstates.

#include <array>
#include <vector>

#include "orbitals/mean_field/axis_states.hpp"
#include "orbitals/mean_field/survey.hpp"

namespace driftwalk {

struct WellBasis {
  /// For `filled` orbitals. `minima` come from survey().
  WellBasis(const PotentialAt& potential, int dimensions, const std::vector<Minimum>& minima,
            int filled);

  /// The sum of the axes' energies.
  double energy_of(const QuantumNumbers& n) const;
  /// Bit d is set if the product is odd along a mirrored axis d.
  int parity_of(const QuantumNumbers& n) const;

  /// The matrix between the products of what the axes' shares leave of the potential, less a
  /// constant. It is empty if nothing is left.
  Eigen::MatrixXd coupling(const PotentialAt& potential) const;

  int dim;
  double spacing;  ///< about that of the levels in the deepest well
  std::array<bool, 3> mirrored{};
  std::array<AxisStates, 3> axes;        ///< beyond `dim`, one constant function
  std::vector<QuantumNumbers> products;  ///< by energy
};

}  // namespace driftwalk
