#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "hamiltonian/potential.hpp"
#include "wavefunction/factor.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The base of an interaction (docs/extending.md). An entry adds its name and
///
///   at(r, over_r)    V and r V' of one pair
///
/// and replaces what else it needs to. Its cusp is read off V.
struct PairPotential {
  static constexpr const char* kImpliedBy = "";
  /// Whether V acts only where a pair meets, so that a cusp of Ψ accounts for it.
  static constexpr bool kIsContact = false;

  static std::vector<SystemOption> options() { return {}; }
  static void configure(SystemInput& /*in*/, System& /*system*/) {}
  static Description describe(const System& system) { return {system.interaction, {}}; }

  static PairForce force(const System& system, PotentialOfDistance potential) {
    return force_of(std::move(potential), system, "--interaction " + system.interaction);
  }
  static void validate(const Model& /*model*/) {}

  explicit PairPotential(const System& /*system*/) {}
};

/// The sum over all pairs, unless the entry has a quicker way.
template <class Entry, class Point, class Real = typename Point::Real>
PotentialTerms<Real> interaction_of(Entry& entry, const Positions<Point>& x,
                                    const Derivatives<Point>& psi) {
  if constexpr (requires { entry.of_all(x, psi); }) {
    return entry.of_all(x, psi);
  } else {
    PotentialTerms<Real> sum{0, 0};
    for (std::size_t i = 1; i < x.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const auto [r, over_r] = length(separation(x[i], x[j]));
        const PotentialTerms<Real> pair = entry.at(r, over_r);
        sum = {sum.energy + pair.energy, sum.virial + pair.virial};
      }
    }
    return sum;
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
