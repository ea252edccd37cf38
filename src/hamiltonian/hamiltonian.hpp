#pragma once

#include <memory>

#include "hamiltonian/registry.hpp"
#include "wavefunction/wavefunction.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The local energy at one configuration, and what is measured along with it.
template <class Real>
struct LocalValues {
  Real energy;
  Real kinetic;
  Real external;
  Real interaction;
  Real virial;
  Real radius_square;  ///< mean over the particles
  Real pair_distance;  ///< mean over the pairs
};

/// A system without scaled orbitals only ever has a trial function that moves `whole`.
template <class Point, bool whole>
class Hamiltonian {
 public:
  using Real = typename Point::Real;

  explicit Hamiltonian(const System& system)
      : system_(system),
        external_(make_external(Confinements(), system)),
        interaction_(find(Interactions(), system.interaction)),
        per_particle_(1.0 / system.particles),
        per_pair_(system.particles > 1 ? 2 * per_particle_ / (system.particles - 1) : 0) {}

  template <class Psi>
  DRIFTWALK_INLINE LocalValues<Real> measure(Psi& psi) const {
    const Derivatives<Point>& derivatives = psi.derivatives();
    const auto external = external_->at(psi.positions());
    const auto interaction = interaction_(system_, psi.positions(), derivatives.moments);
    const Real kinetic = -0.5 * derivatives.laplacian;
    Real squares = 0;
    for (const Point& x : psi.positions()) squares += square(x);
    return {kinetic + external.energy + interaction.energy,
            kinetic,
            external.energy,
            interaction.energy,
            external.virial + interaction.virial,
            squares * per_particle_,
            derivatives.moments.distance * per_pair_};
  }

 private:
  struct External {
    virtual ~External() = default;
    virtual PotentialTerms<Real> at(const Positions<Point>& x) = 0;
  };

  template <class Entry>
  struct ExternalOf final : External {
    explicit ExternalOf(const System& system) : entry(system) {}
    PotentialTerms<Real> at(const Positions<Point>& x) override { return entry.potential(x); }

    Entry entry;
  };

  template <class Entry>
  static External* new_external(const System& system) {
    if constexpr (whole || HasScaledOrbitals<Entry>) return new ExternalOf<Entry>(system);
    return nullptr;
  }

  template <class... Entry>
  static External* make_external(Registry<Entry...> /*registry*/, const System& system) {
    External* found = nullptr;
    ((found = system.confinement == Entry::kName ? new_external<Entry>(system) : found), ...);
    return found;
  }

  template <class... Entry>
  static Potential<Point> find(Registry<Entry...> /*registry*/, const std::string& name) {
    Potential<Point> found = nullptr;
    ((found = name == Entry::kName ? &Entry::template potential<Point> : found), ...);
    return found;
  }

  System system_;
  std::unique_ptr<External> external_;
  Potential<Point> interaction_;
  double per_particle_;
  double per_pair_;
};

template <class Point, class Entry>
void add_if_named(const std::string& name, const System& system, const TrialFunction& trial,
                  Factors<Point>& to) {
  if constexpr (requires { Entry::template add_factors<Point>(system, trial, to); }) {
    if (name == Entry::kName) Entry::template add_factors<Point>(system, trial, to);
  }
}

template <class Point, class... Entry>
void add_registered(Registry<Entry...> /*registry*/, const std::string& name, const System& system,
                    const TrialFunction& trial, Factors<Point>& to) {
  (add_if_named<Point, Entry>(name, system, trial, to), ...);
}

/// The scaled orbitals, if the trial function has them, then the Jastrow factor. One that moves
/// whole has its determinants elsewhere, and takes only their envelope: the lowest orbital, for
/// every particle.
template <class Point>
Factors<Point> make_factors(const System& system, const TrialFunction& trial) {
  Factors<Point> factors;
  System filling = system;
  if (trial.moves_whole()) filling.statistics = Statistics::bosons;
  if (trial.has_scaled_orbitals())
    add_registered<Point>(Confinements(), system.confinement, filling, trial, factors);
  add_registered<Point>(Jastrows(), trial.jastrow, system, trial, factors);
  return factors;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
