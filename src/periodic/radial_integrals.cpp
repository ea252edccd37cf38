#include "periodic/radial_integrals.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

#include "system/cell.hpp"

namespace driftwalk {
namespace {

void add_shell(double from, double to, RadialGrid& grid) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  const double half = (to - from) / 2, surface = grid.dim * ball(grid.dim, 1);
  for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
    for (const double side : {-half, half}) {
      const double r = grid.radii.emplace_back(from + half + side * Rule::abscissa()[k]);
      grid.weights.push_back(half * Rule::weights()[k] * surface * std::pow(r, grid.dim - 1));
    }
  }
}

}  // namespace

RadialGrid RadialGrid::even(int dim, double reach, int shells) {
  RadialGrid grid{dim};
  for (int k = 0; k < shells; ++k) add_shell(reach * k / shells, reach * (k + 1) / shells, grid);
  return grid;
}

RadialGrid RadialGrid::geometric(int dim, double from, double to, int shells) {
  RadialGrid grid{dim};
  const auto edge = [&](int k) { return from * std::pow(to / from, 1.0 * k / shells); };
  for (int k = 0; k < shells; ++k) add_shell(edge(k), edge(k + 1), grid);
  return grid;
}

double RadialGrid::transform(const std::vector<double>& values, double k) const {
  double sum = 0;
  for (std::size_t n = 0; n < radii.size(); ++n) {
    const double x = k * radii[n];
    const double wave = x == 0 ? 1 : dim == 1 ? std::cos(x) : dim == 2 ? ::j0(x) : std::sin(x) / x;
    sum += weights[n] * wave * values[n];
  }
  return sum;
}

}  // namespace driftwalk
