#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "hamiltonian/potential.hpp"
#include "model/mean_field/mean_field.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The base of electrons around fixed nuclei: V = -Σ_i Σ_n Z_n / |x_i - R_n|, plus the nuclei's
/// repulsion. Its virial is -V, as it is for a molecule at rest in its minimum.
class Molecule {
 public:
  static constexpr const char* kImpliedBy = "";
  static constexpr int kHeaviest = 10;

  static void validate(const System& system) {
    if (system.dim != 3) throw InputError("--dim: an atom has 3 dimensions; leave --dim out");
    if (!system.is_fermionic()) {
      throw InputError("--statistics: the electrons of an atom are fermions; leave it out");
    }
    const int room = kAtomOrbitals * static_cast<int>(nuclei_of(system).size());
    if (orbital_count(system) > room) {
      throw InputError(fmt::format(
          "--particles: the 1s, 2s and 2p orbitals hold {} electrons of each spin; lower "
          "--particles or --spin",
          room));
    }
    if (system.hard_core > 0) {
      throw InputError("--interaction: hard spheres need --system trap");
    }
  }

  /// The fastest time is that of the innermost shell, and the slowest that of the outermost.
  static Scales scales(const System& system) {
    const std::vector<Nucleus> nuclei = nuclei_of(system);
    const bool has_valence = std::max(system.up(), system.down()) > 1;
    double highest = 0, slowest = 0;
    for (const Nucleus& nucleus : nuclei) {
      const double z = nucleus.charge;
      highest = std::max(highest, z);
      const bool reaches_2s = has_valence && (z > 2 || nuclei.size() == 1);
      slowest = std::max(slowest, reaches_2s ? 12 / z : 4 / (z * z));
    }
    return {highest, slowest, 1 / (highest * highest)};
  }

  static Cloud cloud(const System& system) { return mean_field_of(system)->cloud; }

  explicit Molecule(const System& system) : nuclei_(nuclei_of(system)) {
    for (std::size_t n = 0; n < nuclei_.size(); ++n) {
      for (std::size_t m = 0; m < n; ++m) {
        repulsion_ += nuclei_[n].charge * nuclei_[m].charge /
                      std::abs(nuclei_[n].place[0] - nuclei_[m].place[0]);
      }
    }
  }

  template <class Point, class Real = typename Point::Real>
  PotentialTerms<Real> potential(const Positions<Point>& x) const {
    Real energy = repulsion_;
    for (const Nucleus& nucleus : nuclei_) {
      Real sum = 0;
      for (const Point& position : x) sum += length(position - Point::at(nucleus.place)).over_r;
      energy -= nucleus.charge * sum;
    }
    return {energy, -energy};
  }

 private:
  std::vector<Nucleus> nuclei_;
  double repulsion_ = 0;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
