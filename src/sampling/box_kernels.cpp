// The energy of a periodic box, and its factors. Compiled once per instruction set.

#include "hamiltonian/periodic/box_energy.hpp"
#include "trial/layout.hpp"
#include "wavefunction/periodic/bloch_determinants.hpp"
#include "wavefunction/periodic/cut_jastrow.hpp"
#include "wavefunction/periodic/wave_jastrow.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Point>
std::unique_ptr<OtherEnergy<Point>> make_box_energy(const Model& model) {
  return std::unique_ptr<OtherEnergy<Point>>(new BoxEnergy<Point::kDim>(model));
}

template <int Dim>
std::shared_ptr<ParticleWaves<Dim>> particle_waves(const Model& model, const BoxTerms& terms,
                                                   bool with_orbitals) {
  std::vector<Miller> list(terms.waves.size());
  std::ranges::transform(terms.waves, list.begin(), &JastrowWave::n);
  if (with_orbitals) list = waves_of(box_of(model).bands, list);
  return std::shared_ptr<ParticleWaves<Dim>>(
      new ParticleWaves<Dim>(box_of(model).cell, list, model.particles));
}

template <class Point>
Factors<Point> make_box_factors(const Model& model, const TrialFunction& trial,
                                bool with_determinants) {
  constexpr int kDim = Point::kDim;
  const bool is_bare = trial.jastrow != kBoxJastrow;
  const BoxTerms& terms = model.derived(is_bare ? bare_box_terms : box_terms);
  const std::span coefficients = coefficients_of(Part::jastrow, model, trial);
  const auto waves = particle_waves<kDim>(model, terms, with_determinants);
  Factors<Point> factors;
  factors.emplace_back(new WaveJastrow<kDim>(model, terms, coefficients, waves));
  if (!is_bare && model.interacts()) {
    factors.emplace_back(
        new CutJastrow<kDim>(model, terms, coefficients.subspan(terms.wave_terms.size())));
  }
  if (has_further_stars(model, trial)) {
    const BoxTerms& further = model.derived(further_stars);
    factors.emplace_back(new WaveJastrow<kDim>(model, further,
                                               coefficients_of(Part::stars, model, trial),
                                               particle_waves<kDim>(model, further, false)));
  }
  if (!with_determinants || !model.is_fermionic()) return factors;
  if (is_complex(model)) {
    factors.emplace_back(new BlochDeterminants<ComplexPoint<kDim>>(model, *waves));
  } else {
    factors.emplace_back(new BlochDeterminants<Point>(model, *waves));
  }
  return factors;
}

template std::unique_ptr<OtherEnergy<GroupPoint<1>>> make_box_energy(const Model&);
template std::unique_ptr<OtherEnergy<GroupPoint<2>>> make_box_energy(const Model&);
template std::unique_ptr<OtherEnergy<GroupPoint<3>>> make_box_energy(const Model&);
template Factors<GroupPoint<1>> make_box_factors(const Model&, const TrialFunction&, bool);
template Factors<GroupPoint<2>> make_box_factors(const Model&, const TrialFunction&, bool);
template Factors<GroupPoint<3>> make_box_factors(const Model&, const TrialFunction&, bool);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
