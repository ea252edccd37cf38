#pragma once

// Which parts a trial function that moves whole consists of.

#include <memory>
#include <utility>

#include "wavefunction/fermion/geminal.hpp"
#include "wavefunction/fermion/plain_fermions.hpp"
#include "wavefunction/fermion/slater_product.hpp"
#include "wavefunction/jastrow/nuclear_jastrow.hpp"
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
  if (pairing.terms.empty() && !changes) {
    part.reset(new SlaterProduct<Point>(system, std::move(orbitals)));
  } else {
    part.reset(new Geminal<Point>(system, pairing, std::move(orbitals), std::move(changes)));
  }
  return part;
}

/// In the order of their coefficients.
template <class Point>
WholeParts<Point> make_whole_parts(const System& system, const TrialFunction& trial) {
  WholeParts<Point> parts;
  const bool nuclei = has_nuclei(system);
  const bool has_backflow = trial.backflow && orbital_count(system) > 1;
  const Pairing pairing(system, trial);
  if constexpr (Point::kDim == 3) {
    if (trial.many_body && nuclei) parts.emplace_back(new NuclearJastrow<Point>(system, trial));
  }
  if constexpr (Point::kDim > 1) {
    std::unique_ptr<FermionPart<Point>> seen;
    if (has_backflow)
      seen = make_fermion_part<Point>(system, trial, pairing, FeatureSet(system).length);
    if (has_backflow || (trial.many_body && !nuclei))
      parts.emplace_back(new ManyBodyPart<Point>(system, trial, std::move(seen)));
  }
  if (pairing.orbitals > 1 && !has_backflow) {
    parts.emplace_back(new PlainFermions<Point>(
        system.particles, make_fermion_part<Point>(system, trial, pairing, 1)));
  } else if (pairing.orbitals == 1 && !trial.has_scaled_orbitals()) {
    parts.emplace_back(new Condensate<Point>(system, trial));
  }
  return parts;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
