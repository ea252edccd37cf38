#include "periodic/pair_cut.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "driftwalk/error.hpp"
#include "periodic/radial_integrals.hpp"

namespace driftwalk {
namespace {

bool has_period(const PairForce& force, double period) {
  return std::ranges::all_of(std::array{0.11, 0.27, 0.43}, [&](double share) {
    const std::vector<double> v =
        force.potential({share * period, (1 - share) * period, (1 + share) * period});
    return std::abs(v[1] - v[0]) + std::abs(v[2] - v[0]) < 1e-3 * std::abs(v[0]);
  });
}

}  // namespace

PairCut::PairCut(const Cell& cell, const PairForce& force, int particles) {
  if (force.is_coulomb) charge = cell.dim > 1 ? 1 : 0;
  has_rest = force.acts && !force.is_coulomb && force.contact == 0 && force.core == 0;
  repeats = has_rest && cell.dim == 1 && has_period(force, cell.volume);
  if (!has_rest || repeats) return;

  const double far = 1e8 * cell.reach;
  const std::vector<double> ends = force.potential({far, 10 * far});
  if (cell.dim > 1 && std::abs(ends[0]) * far > 1e-100 &&
      std::abs(10 * ends[1] / ends[0] - 1) < 1e-4) {
    charge = 10 * far * ends[1];
  }
  if (charge < 0) {
    throw InputError(
        "--pair-potential attracts as 1/r, so a large box would collapse; screen it, as in "
        "-exp(-r)/r");
  }

  // A power law's decades form a geometric series, which gives what lies beyond the last.
  const int decades = charge > 0 ? 3 : 6;
  double sum = 0, size = 0, last = 0, before = 0;
  for (int decade = 0; decade < decades; ++decade) {
    const double from = cell.reach * std::pow(10, decade);
    const RadialGrid grid = RadialGrid::geometric(cell.dim, from, 10 * from, 40);
    std::vector<double> rest = force.potential(grid.radii);
    for (std::size_t k = 0; k < rest.size(); ++k) rest[k] -= charge / grid.radii[k];
    before = std::exchange(last, grid.transform(rest, 0));
    sum += last;
    size += std::abs(last);
  }
  const double noise =
      1e-9 * size + 1e-6 * charge * ball(cell.dim, 1e3 * cell.reach) / 1e3 / cell.reach;
  if (std::abs(last) > std::max(noise, 1e-200) || !std::isfinite(sum)) {
    if (!(std::abs(last / before) < 0.7) || !std::isfinite(sum)) {
      throw InputError(fmt::format(
          "the interaction falls too slowly for a periodic box; make it fall faster than 1/r^{}{}",
          cell.dim,
          cell.dim == 1 ? ", or give it the period of the ring"
                        : ", apart from a term in 1/r, or take a larger box"));
    }
    sum += last * last / (before - last);
  }
  tail = particles / cell.volume * sum / 2;
}

}  // namespace driftwalk
