#pragma once

// What the rest of the program needs to know of an interaction, whatever its kind.

#include <functional>
#include <string>
#include <vector>

#include "driftwalk/system.hpp"

namespace driftwalk {

/// Returns the potential at each distance.
using PotentialOfDistance = std::function<std::vector<double>(const std::vector<double>&)>;

struct PairForce {
  PotentialOfDistance potential;  ///< without a contact term or a core
  bool acts = true;
  bool is_coulomb = false;  ///< exactly 1/r, for which there are closed forms
  double pole = 0;          ///< the limit of r V(r) at r = 0
  double contact = 0;       ///< the G of G δ(x), in 1D
  double core = 0;          ///< the diameter of hard spheres

  bool is_steep = false;  ///< it repels too strongly at r = 0 for a cusp, which only a box takes

  /// The slope of ln Ψ where a pair meets. A relative angular momentum l counts as 2l dimensions.
  double cusp(int dim) const { return dim == 1 ? contact / 2 : pole / (dim - 1); }
};

/// Reads the pole off a potential. Throws InputError, which
/// starts with `option`, if it is not finite or too singular for a cusp.
PairForce force_of(PotentialOfDistance potential, const System& system, const std::string& option);

/// The length at which a pair potential's detail is looked for.
double probing_length(const System& system);

[[noreturn]] void refuse_infinite_pair(double distance, const std::string& option);

}  // namespace driftwalk
