#include "system/pair_force.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "driftwalk/error.hpp"
#include "system/cell.hpp"

namespace driftwalk {

void refuse_infinite_pair(double distance, const std::string& option) {
  throw InputError(
      fmt::format("{} is not finite at r = {:.4g}; keep divisors and the arguments of log above "
                  "zero, and those "
                  "of sqrt and of fractional powers from falling below it",
                  option, distance));
}

double probing_length(const System& system) {
  return system.is_periodic() ? Cell(system.parameter("cell"), system.dim).reach
                              : 1 / std::sqrt(system.omega[0]);
}

PairForce force_of(PotentialOfDistance potential, const System& system, const std::string& option) {
  const int dim = system.dim;
  const double length = probing_length(system);
  constexpr int kPerDecade = 500;
  std::vector<double> r;
  for (int k = -7 * kPerDecade; k <= 4 * kPerDecade; ++k)
    r.push_back(length * std::pow(10, 1.0 * k / kPerDecade));
  const std::vector<double> v = potential(r);
  PairForce force{std::move(potential), true, true};
  for (std::size_t k = 0; k < r.size(); ++k) {
    if (std::isnan(v[k]) || (r[k] < length && std::isinf(v[k]))) refuse_infinite_pair(r[k], option);
    force.is_coulomb = force.is_coulomb && std::abs(r[k] * v[k] - 1) < 1e-13;
  }

  // Over these two decades r V(r) changes by a factor 100^(p - 1), if V goes as 1/r^p.
  const double nearest = r[0] * v[0], near = r[2 * kPerDecade] * v[2 * kPerDecade];
  const double growth = std::abs(nearest) * length < 1e-6 ? 0 : std::abs(nearest / near);
  force.is_steep = system.is_periodic() && nearest > 0 && growth > (dim == 1 ? 0.9 : 1.1);
  if (force.is_steep) return force;
  if (growth > 1.1) {
    throw InputError(fmt::format(
        "{} grows faster than 1/r at r = 0, {}; soften it, as in 1/(r^2 + 0.01){}", option,
        nearest < 0 ? "so the particles would fall into each other" : "which no cusp can follow",
        nearest < 0 ? "" : ", or use --interaction hard-sphere"));
  }
  if (dim == 1 && growth > 0.09) {
    throw InputError(fmt::format(
        "{} grows as 1/sqrt(r) or faster at r = 0, which in 1D gives the energy an infinite "
        "variance; soften it, as in 1/sqrt(r^2 + 0.01), or use --interaction contact",
        option));
  }
  if (growth > 0.9) force.pole = force.is_coulomb ? 1 : nearest - (near - nearest) / 99;
  return force;
}

}  // namespace driftwalk
