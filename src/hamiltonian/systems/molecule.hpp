#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "hamiltonian/catalogue.hpp"
#include "hamiltonian/potential.hpp"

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
    const int room = kAtomOrbitals * static_cast<int>(confinement_of(system).nuclei(system).size());
    if (orbital_count(system) > room) {
      throw InputError(fmt::format(
          "--particles: the 1s, 2s and 2p orbitals hold {} electrons of each spin; lower "
          "--particles or --spin",
          room));
    }
  }

  /// The fastest time is that of the innermost shell, and the slowest that of the outermost.
  static Scales scales(const Model& model) {
    const std::vector<Nucleus>& nuclei = model.nuclei();
    const bool has_valence = std::max(model.up(), model.down()) > 1;
    double highest = 0, slowest = 0;
    for (const Nucleus& nucleus : nuclei) {
      const double z = nucleus.charge;
      highest = std::max(highest, z);
      const bool reaches_2s = has_valence && (z > 2 || nuclei.size() == 1);
      slowest = std::max(slowest, reaches_2s ? 12 / z : 4 / (z * z));
    }
    return {highest, slowest, 1 / (highest * highest)};
  }

  static Cloud cloud(const Model& model) { return model.mean_field().cloud; }

  /// The innermost pair rules the variance and the rejections. The outer electrons relax slowly,
  /// but the energy forgets within a small share of that time.
  static Tuning tuning(const Model& model) {
    return {.scaled_beta = 0.4,
            .beta = 0.3 + 0.15 * model.energy_scale(),
            .polynomial_cloud = 1,
            .acceptance = 0.92,
            .softens_whole_kicks = false,
            .lengthens_soft_moves = false,
            .shortens_warmups = false,
            .excitation = std::max(0.4 * model.energy_scale(), 1.0),
            .hopeless_spins = 1,
            .usual_variance = 0.1,
            .usual_variance_of_many_body = 0.1,
            .stiffening = 0,
            .bend = 10,
            .smallest_step = 0.02,
            .most_scaled_steps = 2e5 / model.particles,
            .most_steps = 8000,
            .energy_memory = std::min(model.relaxation_time(), 20 * model.shortest_time()),
            .scaled_lacks_cusp = true,
            .histogram_tail = 4};
  }

  explicit Molecule(const System& system) : nuclei_(confinement_of(system).nuclei(system)) {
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
