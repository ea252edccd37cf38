#include "periodic/crystal_start.hpp"

#include <fmt/format.h>

#include <cmath>

#include "driftwalk/error.hpp"
#include "periodic/crystal_sites.hpp"

namespace driftwalk {
namespace {

/// The curvature of the others' potential at a site of the triangular lattice, or of any in 3D.
double spring_of_charges(const CrystalProblem& problem) {
  return (problem.cell.dim == 2 ? 0.8 : 1) * problem.charge / std::pow(problem.spacing, 3);
}

/// The C of exp(-C r²). The Jastrow factor keeps the charges apart too, which leaves the orbitals a
/// small share of their spring.
double steepness_at(const CrystalProblem& problem, const Place& site) {
  double curvature = 0;
  for (const auto& [n, amplitude] : problem.potential) {
    const Place k = problem.cell.wave_vector(n);
    curvature -= inner(k, k) * std::real(amplitude * std::polar(1.0, inner(k, site)));
  }
  const double spring =
      0.07 * spring_of_charges(problem) + 0.3 * std::max(curvature, 0.0) / problem.cell.dim;
  return std::sqrt(problem.system.mass() * spring) / 2;
}

void require_distinct(const CrystalProblem& problem, const std::vector<Place>& sites) {
  for (int i = 1; i < std::ssize(sites); ++i) {
    for (int j = i < problem.system.up() ? 0 : problem.system.up(); j < i; ++j) {
      if (problem.cell.distance(displaced(sites[i], -1, sites[j])) > 0.5 * problem.spacing)
        continue;
      throw InputError(
          "--phase crystal: the potential pulls like particles onto one site, which its bands "
          "describe better; use --phase liquid");
    }
  }
}

/// With all its images. If it is real, it has only the forward waves.
Harmonics gaussian_at(const Cell& cell, const Place& site, double steepness, const Place& twist) {
  constexpr double kLeastExponent = 8;
  const double limit =
      std::max(std::sqrt(4 * kLeastExponent * steepness), cell.radius_of_waves(30));
  Harmonics waves;
  double square = 0;
  for (const Miller& n : cell.waves_within(limit, twist)) {
    const Place k = displaced(twist, 1, cell.wave_vector(n));
    const std::complex amplitude =
        std::polar(std::exp(-inner(k, k) / (4 * steepness)), -inner(k, site));
    square += std::norm(amplitude);
    if (twist != Place{} || n == Miller{}) {
      waves[n] = amplitude;
    } else if (is_forward(n)) {
      waves[n] = 2.0 * amplitude;
    }
  }
  for (auto& [n, amplitude] : waves) amplitude /= std::sqrt(square);
  return waves;
}

}  // namespace

bool is_crystal(const System& system) {
  return system.texts.contains("phase") && system.text("phase") == "crystal";
}

double squared_width(const CrystalProblem& problem) {
  double spring = spring_of_charges(problem);
  for (const auto& [n, amplitude] : problem.potential)
    spring += std::abs(amplitude) * std::pow(problem.cell.wave_number(n), 2) / problem.cell.dim;
  return 1 / (2 * std::sqrt(problem.system.mass() * spring));
}

/// The uniform gas freezes where that motion comes to 0.45 r_s in 2D, and to 0.38 r_s in 3D.
bool may_crystallize(const CrystalProblem& problem) {
  const System& system = problem.system;
  return problem.charge > 0 && system.is_fermionic() && system.particles > 1 &&
         system.dim * squared_width(problem) < std::pow(0.52 * problem.spacing, 2);
}

Bands crystal_bands(const CrystalProblem& problem, const Place& twist) {
  const System& system = problem.system;
  if (!(problem.charge > 0) || !system.is_fermionic() || system.particles > kMostCrystalParticles) {
    throw InputError(fmt::format(
        "--phase crystal takes up to {} fermions that repel as charges do; leave --phase out",
        kMostCrystalParticles));
  }
  const std::vector<Place> sites = crystal_sites(problem);
  require_distinct(problem, sites);
  Bands bands;
  bands.is_real = twist == Place{};
  for (int i = 0; i < system.particles; ++i) {
    const int spin = i < system.up() ? 0 : 1;
    bands.orbitals[spin].push_back(
        gaussian_at(problem.cell, sites[i], steepness_at(problem, sites[i]), twist));
    bands.labels[spin].push_back(fmt::format("site{}", i + 1));
  }
  bands.sites = sites;
  return bands;
}

}  // namespace driftwalk
