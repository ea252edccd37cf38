#pragma once

// An arrangement gives each spin, or each well's bosons, orbitals of their own. That breaks the
// total spin, or the bosons' symmetry. These orbitals hold the same state, and keep both.

#include <Eigen/Core>
#include <vector>

#include "orbitals/mean_field/arrangements.hpp"

namespace driftwalk {

/// A pair whose up and down orbitals u and d differ is *parted*. It has the singlet function
/// u d + d u, which is a a - t b b in the orthonormal a ∝ u + d and b ∝ u - d.
struct CommonOrbitals {
  /// A pair counts as parted if u and d overlap by less than `parting`.
  CommonOrbitals(const SharingModel& model, const Arrangement& arrangement, bool are_fermions,
                 double parting);

  /// For each orbital, bit d is set if it is odd under mirror d. A mirror that any orbital in use
  /// breaks is left out, and cleared in `kept`.
  std::vector<int> parities(const std::vector<Eigen::MatrixXd>& mirrors,
                            std::array<bool, 3>& kept) const;

  /// A whole basis: the pairs that are not parted, each a, the unpaired, each b, and the empty.
  Eigen::MatrixXd vectors;
  int whole_pairs = 0;
  int used = 0;                    ///< all but the empty
  std::vector<double> amplitudes;  ///< as in MeanField
  double stiffness = 0;            ///< as in Sharing
};

}  // namespace driftwalk
