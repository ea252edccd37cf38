// The parts of a periodic box that are evaluated whole. Compiled once per instruction set.

#include "trial/pairing.hpp"
#include "wavefunction/fermion/plain_fermions.hpp"
#include "wavefunction/fermion/slater_product.hpp"
#include "wavefunction/many_body/many_body_part.hpp"
#include "wavefunction/periodic/twisted_product.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// whole_kernels.cpp has it.
template <class Point>
FermionPart<Point>* new_geminal(const Model& model, const Pairing& pairing,
                                std::unique_ptr<OrbitalSet<Point>> orbitals);

template <class Point>
Fermions<Point> make_box_fermions(const Model& model, const TrialFunction& trial, double length) {
  if (is_complex(model)) return TwistedProduct<Point::kDim>::both(model, length);
  Fermions<Point> parts;
  if (!pairing_terms(model, trial).empty()) {
    const Box& box = box_of(model);
    std::unique_ptr<OrbitalSet<Point>> waves(
        new BlochOrbitals<Point>(box, paired_waves_of(model).bands, 0, length));
    parts[0].reset(new_geminal(model, Pairing(model, trial), std::move(waves)));
  } else if (model.is_fermionic()) {
    std::unique_ptr<OrbitalSet<Point>> up(new BlochOrbitals<Point>(box_of(model), 0, length));
    std::unique_ptr<OrbitalSet<Point>> down(new BlochOrbitals<Point>(box_of(model), 1, length));
    parts[0].reset(new SlaterProduct<Point>(model, std::move(up), std::move(down)));
  }
  return parts;
}

template <class Point>
WholeParts<Point> make_box_parts(const Model& model, const TrialFunction& trial) {
  using Features = ManyBodyPart<Point, BoxSpace>;
  WholeParts<Point> parts;
  if (trial.network) parts.network = make_network<Point>(model, trial);
  if (trial.backflow && takes_backflow(model)) {
    auto [fermions, phase] = make_box_fermions<Point>(model, trial, FeatureSet(model).length);
    parts.modulus.emplace_back(new Features(model, trial, trial.many_body, std::move(fermions),
                                            parts.link(Component::modulus)));
    if (phase)
      parts.phase.reset(
          new Features(model, trial, false, std::move(phase), parts.link(Component::phase)));
    return parts;
  }
  auto [fermions, phase] = make_box_fermions<Point>(model, trial, 1);
  if (trial.many_body) parts.modulus.emplace_back(new Features(model, trial, true, {}));
  if (fermions)
    parts.modulus.emplace_back(new PlainFermions<Point>(model.particles, std::move(fermions)));
  if (phase) parts.phase.reset(new PlainFermions<Point>(model.particles, std::move(phase)));
  return parts;
}

template WholeParts<GroupPoint<1>> make_box_parts(const Model&, const TrialFunction&);
template WholeParts<GroupPoint<2>> make_box_parts(const Model&, const TrialFunction&);
template WholeParts<GroupPoint<3>> make_box_parts(const Model&, const TrialFunction&);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
