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
  for (int shell = 0; shell < shells; ++shell) {
    const int n = shell / kRadii, inside = n == 0 ? shell : shells - 1 - shell;
    const double step = std::log(1e3 * kOutermost * nuclei[n].charge) / kRadii;
    const double r = radii_.emplace_back(kOutermost * std::exp(step * (inside - kRadii)));
    centres_.push_back(nuclei[n].place[0]);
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
          1 / std::max(radii_[shell], distance(point, nuclei[shell / kRadii]));
    }
  }
}

Eigen::VectorXd NuclearGrid::repulsion_of(const Eigen::VectorXd& density) const {
  Eigen::VectorXd charges = Eigen::VectorXd::Zero(shell_potentials_.cols());
  for (int point = 0; point < density.size(); ++point)
    charges[point / kAngles] += weights[point] * density[point];
  return shell_potentials_ * charges;
}

Eigen::MatrixXd NuclearGrid::repulsion_between(const Eigen::MatrixXd& densities, int m) const {
  constexpr int kHighest = 3;
  const Eigen::MatrixXd charges = weights.asDiagonal() * densities;
  const auto shells = std::ssize(radii_);
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(charges.cols(), charges.cols());
  for (int l = m; l <= kHighest; ++l) {
    const auto harmonic = [&](double cosine) {
      return std::assoc_legendre(l, m, std::clamp(cosine, -1.0, 1.0));
    };
    Eigen::MatrixXd moments = Eigen::MatrixXd::Zero(shells, charges.cols());
    Eigen::MatrixXd potentials(x.size(), shells);
    for (int point = 0; point < x.size(); ++point) {
      moments.row(point / kAngles) +=
          harmonic(std::cos(polar_angle(point % kAngles))) * charges.row(point);
      for (int first = 0; first < shells; first += kRadii) {
        const double along = x[point] - centres_[first], r = std::hypot(along, across[point]);
        const double angular = harmonic(along / r);
        for (int shell = first; shell < first + kRadii; ++shell) {
          const double outer = std::max(r, radii_[shell]);
          potentials(point, shell) =
              angular * std::pow(r * radii_[shell] / (outer * outer), l) / outer;
        }
      }
    }
    const Eigen::MatrixXd felt = charges.transpose() * potentials;
    sum += std::tgamma(l - m + 1) / std::tgamma(l + m + 1) * Eigen::MatrixXd(felt * moments);
  }
  return (sum + sum.transpose()) / 2;
}

}  // namespace driftwalk
