#include "orbitals/mean_field/nuclear_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace driftwalk {
namespace {

constexpr int kAngles = 24;
constexpr int kRadii = 96;
constexpr double kOutermost = 70;

double polar_angle(int k) { return std::numbers::pi * (k + 0.5) / kAngles; }

/// Fejér's first rule, for the integral over cos θ.
double fejer_weight(int k) {
  double sum = 1;
  for (int j = 1; j <= kAngles / 2; ++j)
    sum -= 2 * std::cos(2 * j * polar_angle(k)) / (4 * j * j - 1);
  return 2 * sum / kAngles;
}

/// The share of a point that belongs to a nucleus at distance `own`, against one at `other`.
double becke_share(double own, double other, double separation) {
  double mu = (own - other) / separation;
  for (int k = 0; k < 3; ++k) mu *= 1.5 - 0.5 * mu * mu;
  return (1 - mu) / 2;
}

}  // namespace

NuclearGrid::NuclearGrid(const std::vector<Nucleus>& nuclei) {
  const int shells = kRadii * static_cast<int>(nuclei.size()), points = shells * kAngles;
  for (Eigen::VectorXd* values : {&x, &across, &weights, &attraction}) values->setZero(points);
  const auto distance = [&](int point, const Nucleus& nucleus) {
    return std::hypot(x[point] - nucleus.place[0], across[point]);
  };
  std::vector<double> radii;
  for (int shell = 0; shell < shells; ++shell) {
    const int n = shell / kRadii, inside = n == 0 ? shell : shells - 1 - shell;
    const double step = std::log(1e3 * kOutermost * nuclei[n].charge) / kRadii;
    const double r = radii.emplace_back(kOutermost * std::exp(step * (inside - kRadii)));
    for (int k = 0; k < kAngles; ++k) {
      const int point = shell * kAngles + k;
      x[point] = nuclei[n].place[0] + r * std::cos(polar_angle(k));
      across[point] = r * std::sin(polar_angle(k));
      weights[point] = 2 * std::numbers::pi * r * r * r * step * fejer_weight(k);
      for (const Nucleus& nucleus : nuclei) {
        attraction[point] -= nucleus.charge / distance(point, nucleus);
        const double separation = std::abs(nucleus.place[0] - nuclei[n].place[0]);
        if (separation > 0) weights[point] *= becke_share(r, distance(point, nucleus), separation);
      }
    }
  }
  shell_potentials_.resize(points, shells);
  for (int shell = 0; shell < shells; ++shell) {
    for (int point = 0; point < points; ++point) {
      shell_potentials_(point, shell) =
          1 / std::max(radii[shell], distance(point, nuclei[shell / kRadii]));
    }
  }
}

Eigen::VectorXd NuclearGrid::repulsion_of(const Eigen::VectorXd& density) const {
  Eigen::VectorXd charges = Eigen::VectorXd::Zero(shell_potentials_.cols());
  for (int point = 0; point < density.size(); ++point)
    charges[point / kAngles] += weights[point] * density[point];
  return shell_potentials_ * charges;
}

}  // namespace driftwalk
