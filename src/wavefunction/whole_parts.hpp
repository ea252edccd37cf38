#pragma once

// Which parts a trial function without a closed form consists of, besides its factors.

#include <array>
#include <memory>
#include <utility>

#include "trial/sum_weights.hpp"
#include "wavefunction/fermion/geminal.hpp"
#include "wavefunction/fermion/moving_orbitals.hpp"
#include "wavefunction/fermion/plain_fermions.hpp"
#include "wavefunction/fermion/slater_product.hpp"
#include "wavefunction/jastrow/nuclear_jastrow.hpp"
#include "wavefunction/many_body/many_body_part.hpp"
#include "wavefunction/orbitals/condensate.hpp"
#include "wavefunction/orbitals/hermite_orbitals.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// These take positions in units of `length`.
template <class Point>
std::unique_ptr<OrbitalSet<Point>> make_orbitals(const Model& model, const TrialFunction& trial,
                                                 int count, double length) {
  std::unique_ptr<OrbitalSet<Point>> orbitals;
  if (trial.has_scaled_orbitals()) {
    orbitals.reset(new HermiteOrbitals<Point>(model, count, length));
  } else {
    orbitals.reset(new ExpandedOrbitals<Point>(model.mean_field(),
                                               orbital_expansions(model, trial, count), length));
  }
  return orbitals;
}

template <class Point>
std::unique_ptr<FermionPart<Point>> make_fermion_part(const Model& model,
                                                      const TrialFunction& trial,
                                                      const Pairing& pairing, double length) {
  auto orbitals = make_orbitals<Point>(model, trial, pairing.orbitals, length);
  std::unique_ptr<OrbitalChanges<Point>> changes;
  if (trial.orbitals == "flexible") changes.reset(new OrbitalChanges<Point>(model, trial, length));
  std::unique_ptr<FermionPart<Point>> part;
  if (pairing.is_slater_product(model) && !changes) {
    part.reset(new SlaterProduct<Point>(model, std::move(orbitals)));
  } else {
    part.reset(new Geminal<Point>(model, pairing, std::move(orbitals), std::move(changes)));
  }
  return part;
}

template <class Point>
Fermions<Point> make_fermions(const Model& model, const TrialFunction& trial, double length) {
  if (has_determinant_sum(model, trial)) return make_determinant_sum<Point>(model, trial, length);
  Fermions<Point> parts;
  const Pairing pairing(model, trial);
  if (pairing.orbitals > 1) parts[0] = make_fermion_part<Point>(model, trial, pairing, length);
  return parts;
}

template <class Point>
WholeParts<Point> make_whole_parts(const Model& model, const TrialFunction& trial) {
  WholeParts<Point> parts;
  parts.gauge = model.gauge();
  if (trial.network) parts.network = make_network<Point>(model, trial);
  const bool nuclei = model.has_nuclei(), has_jastrow = trial.many_body && !nuclei;
  const bool has_backflow = trial.backflow && takes_backflow(model);
  auto [fermions, phase] =
      make_fermions<Point>(model, trial, has_backflow ? FeatureSet(model).length : 1);
  if constexpr (Point::kDim == 3) {
    if (trial.many_body && nuclei)
      parts.modulus.emplace_back(new NuclearJastrow<Point>(model, trial));
  }
  if constexpr (Point::kDim > 1) {
    if (has_backflow) {
      parts.modulus.emplace_back(new ManyBodyPart<Point>(
          model, trial, has_jastrow, std::move(fermions), parts.link(Component::modulus)));
      if (phase) {
        parts.phase.reset(new ManyBodyPart<Point>(model, trial, false, std::move(phase),
                                                  parts.link(Component::phase)));
      }
      return parts;
    }
  }
  if (has_jastrow) parts.modulus.emplace_back(new ManyBodyPart<Point>(model, trial, true, {}));
  if (fermions) {
    parts.modulus.emplace_back(new PlainFermions<Point>(model.particles, std::move(fermions)));
    if (phase) parts.phase.reset(new PlainFermions<Point>(model.particles, std::move(phase)));
  } else if (!trial.has_scaled_orbitals()) {
    parts.modulus.emplace_back(new Condensate<Point>(model, trial));
  }
  return parts;
}

/// In place of those parts, if they are only orbitals and their pairing.
template <class Point>
void add_moving_orbitals(const Model& model, const TrialFunction& trial, Factors<Point>& to) {
  const Pairing pairing(model, trial);
  if (pairing.orbitals == 1 && trial.has_scaled_orbitals()) return;  // it is all envelope
  std::unique_ptr<WholePart<Point>> whole;
  if (trial.has_parts()) whole = std::move(make_whole_parts<Point>(model, trial).modulus.at(0));
  to.emplace_back(new MovingOrbitals<Point>(
      model, pairing, make_orbitals<Point>(model, trial, pairing.orbitals, 1), std::move(whole)));
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
