#pragma once

// Which parts a trial function that moves whole consists of.

#include <array>
#include <memory>
#include <utility>

#include "wavefunction/fermion/geminal.hpp"
#include "wavefunction/fermion/plain_fermions.hpp"
#include "wavefunction/fermion/slater_product.hpp"
#include "wavefunction/fermion/sum_component.hpp"
#include "wavefunction/jastrow/nuclear_jastrow.hpp"
#include "wavefunction/jastrow/sharing_jastrow.hpp"
#include "wavefunction/many_body/many_body_part.hpp"
#include "wavefunction/orbitals/condensate.hpp"
#include "wavefunction/orbitals/hermite_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// It takes positions in units of `length`.
template <class Point>
std::unique_ptr<FermionPart<Point>> make_fermion_part(const System& system,
                                                      const TrialFunction& trial,
                                                      const Pairing& pairing, double length) {
  std::unique_ptr<OrbitalSet<Point>> orbitals;
  std::unique_ptr<OrbitalChanges<Point>> changes;
  if (!trial.has_scaled_orbitals()) {
    orbitals.reset(new ExpandedOrbitals<Point>(
        *mean_field_of(system), orbital_expansions(system, trial, pairing.orbitals), length));
  } else if constexpr (Point::kDim > 1) {
    orbitals.reset(new HermiteOrbitals<Point>(system, pairing.orbitals, length));
  }
  if (trial.orbitals == "flexible") changes.reset(new OrbitalChanges<Point>(system, trial, length));
  std::unique_ptr<FermionPart<Point>> part;
  if (pairing.terms.empty() && pairing.orbitals == orbital_count(system) && !changes) {
    part.reset(new SlaterProduct<Point>(system, std::move(orbitals)));
  } else {
    part.reset(new Geminal<Point>(system, pairing, std::move(orbitals), std::move(changes)));
  }
  return part;
}

/// The fermion part, null if all particles share an orbital; and its phase, null if it is real.
template <class Point>
std::array<std::unique_ptr<FermionPart<Point>>, 2> make_fermions(const System& system,
                                                                 const TrialFunction& trial,
                                                                 double length) {
  std::array<std::unique_ptr<FermionPart<Point>>, 2> parts;
  if constexpr (Point::kDim == 2) {
    if (trial.orbitals == "circular") {
      const auto sum = std::make_shared<DeterminantSum>(system, trial, length);
      parts[0].reset(new SumComponent(sum, system, false));
      if (is_complex(system)) parts[1].reset(new SumComponent(sum, system, true));
      return parts;
    }
  }
  const Pairing pairing(system, trial);
  if (pairing.orbitals > 1) parts[0] = make_fermion_part<Point>(system, trial, pairing, length);
  return parts;
}

template <class Point>
WholeParts<Point> make_whole_parts(const System& system, const TrialFunction& trial) {
  WholeParts<Point> parts;
  const bool nuclei = has_nuclei(system), has_jastrow = trial.many_body && !nuclei;
  const bool has_backflow = trial.backflow && orbital_count(system) > 1;
  auto [fermions, phase] =
      make_fermions<Point>(system, trial, has_backflow ? FeatureSet(system).length : 1);
  if (SharingJastrow<Point>::is_in(system, trial))
    parts.modulus.emplace_back(new SharingJastrow<Point>(system, trial));
  if constexpr (Point::kDim == 3) {
    if (trial.many_body && nuclei)
      parts.modulus.emplace_back(new NuclearJastrow<Point>(system, trial));
  }
  if constexpr (Point::kDim > 1) {
    if (has_backflow) {
      parts.modulus.emplace_back(
          new ManyBodyPart<Point>(system, trial, has_jastrow, std::move(fermions)));
      if (phase) parts.phase.reset(new ManyBodyPart<Point>(system, trial, false, std::move(phase)));
      return parts;
    }
    if (has_jastrow) parts.modulus.emplace_back(new ManyBodyPart<Point>(system, trial, true, {}));
  }
  if (fermions) {
    parts.modulus.emplace_back(new PlainFermions<Point>(system.particles, std::move(fermions)));
    if (phase) parts.phase.reset(new PlainFermions<Point>(system.particles, std::move(phase)));
  } else if (!trial.has_scaled_orbitals()) {
    parts.modulus.emplace_back(new Condensate<Point>(system, trial));
  }
  return parts;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
