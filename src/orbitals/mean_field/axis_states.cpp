#include "orbitals/mean_field/axis_states.hpp"

#include <cmath>
#include <numbers>

#include "orbitals/mean_field/eigenstates.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kMostOscillatorFunctions = 400;

[[noreturn]] void refuse_wide() {
  throw InputError(
      "the potential is too wide for its finest detail, and the orbitals cannot be resolved; bring "
      "its wells closer together, make it steeper, or take fewer --particles");
}

/// The energy below which there are `count` states.
double bohr_sommerfeld(const VectorXd& potential, double spacing, double count) {
  const double bottom = potential.minCoeff();
  double low = 0, high = std::pow(std::numbers::pi * count / spacing, 2);
  for (int k = 0; k < 60; ++k) {
    const double energy = (low + high) / 2;
    const double action = (2 * (bottom + energy - potential.array())).max(0).sqrt().sum() * spacing;
    (action > std::numbers::pi * count ? high : low) = energy;
  }
  return bottom + high;
}

double turning_point(const Profile& profile, double energy, double inside, double outside) {
  for (int k = 0; k < 45; ++k) {
    const double middle = (inside + outside) / 2;
    (profile(VectorXd::Constant(1, middle))[0] < energy ? inside : outside) = middle;
  }
  return inside;
}

/// [place][degree]
MatrixXd oscillator_functions(const VectorXd& z, int count) {
  MatrixXd h(z.size(), count);
  h.col(0) = (-0.5 * z.array().square()).exp() * std::pow(std::numbers::pi, -0.25);
  for (int n = 1; n < count; ++n) {
    h.col(n) = std::sqrt(2.0 / n) * z.cwiseProduct(h.col(n - 1));
    if (n > 1) h.col(n) -= std::sqrt((n - 1.0) / n) * h.col(n - 2);
  }
  return h;
}

/// A series that stops short ripples far into the tails if the potential has a kink, and so gives
/// the ground state nodes. Fading its last third out keeps the error near the kink.
VectorXd fading(int size) {
  VectorXd factors(size);
  for (int n = 0; n < size; ++n) factors[n] = 0.5 * std::erfc(18 * (1.0 * n / size - 0.8));
  return factors;
}

/// Even and odd in turn, even where tunnelling splits them by less than the rounding.
std::vector<Eigenstate> alternating(const std::vector<Eigenstate>& states) {
  std::vector<Eigenstate> ordered(states.size());
  std::size_t next[] = {0, 1};
  for (const Eigenstate& state : states) {
    ordered[next[state.symmetry]] = state;
    next[state.symmetry] += 2;
  }
  return ordered;
}

AxisStates states_in(int size, const Profile& profile, const Extent& extent, bool mirrored,
                     int count) {
  const double scale = std::sqrt(2 * extent.momentum / (extent.high - extent.low));
  const double reach = std::sqrt(2 * size) + 4;
  const VectorXd z = VectorXd::LinSpaced(Eigen::Index{6} * size, -reach, reach);
  const MatrixXd h = oscillator_functions(z, size);
  AxisStates result{{extent.centre(), scale, {}},
                    VectorXd(count),
                    VectorXd(count),
                    z.array() / scale + extent.centre(),
                    {},
                    MatrixXd(z.size(), count)};
  result.potential = profile(result.grid);
  // A higher wall would only drown the low states in rounding.
  result.potential =
      result.potential.cwiseMin(result.potential.minCoeff() + 1e4 * std::pow(extent.momentum, 2));

  const MatrixXd weighted = (result.potential * (z[1] - z[0])).asDiagonal() * h;
  MatrixXd matrix = h.transpose() * weighted;
  std::vector<int> parities(size);
  for (int n = 0; n < size; ++n) {
    parities[n] = mirrored ? n % 2 : 0;
    matrix(n, n) += scale * scale / 2 * (n + 0.5);
    if (n > 1) matrix(n - 2, n) = matrix(n, n - 2) -= scale * scale / 4 * std::sqrt(n * (n - 1));
  }
  std::vector<Eigenstate> states = eigenstates(matrix, parities);
  if (mirrored) states = alternating(states);

  const VectorXd factors = fading(size);
  for (int j = 0; j < count; ++j) {
    VectorXd& c = states[j].vector = states[j].vector.cwiseProduct(factors);
    for (int lower = 0; lower < j; ++lower) c -= states[lower].vector.dot(c) * states[lower].vector;
    c.normalize();
    result.energies[j] = states[j].energy;
    result.errors[j] = c.dot(matrix * c) - states[j].energy;

    const VectorXd values = h * c;
    Eigen::Index last = values.size() - 1;
    while (std::abs(values[last]) < 0.05 * values.cwiseAbs().maxCoeff()) --last;
    const double factor = std::copysign(std::sqrt(scale), values[last]);  // its last lobe is up
    result.values.col(j) = factor * values;
    result.functions.functions.push_back(expansion_of(factor * c));
  }
  return result;
}

}  // namespace

Extent extent_of(const Profile& profile, int count, Extent guess) {
  constexpr int kPoints = 600;
  for (int round = 0, settled = 0; round < 40; ++round) {
    const double length = guess.high - guess.low;
    const VectorXd x = VectorXd::LinSpaced(kPoints, guess.low - length, guess.high + length);
    const VectorXd v = profile(x);
    const double top = bohr_sommerfeld(v, x[1] - x[0], count);
    int first = 0, last = kPoints - 1;
    while (first < last && v[first] >= top) ++first;
    while (first < last && v[last] >= top) --last;
    if (first == 0 || last == kPoints - 1) {
      guess = {x[std::max(first - 1, 0)], x[std::min(last + 1, kPoints - 1)]};
      continue;
    }
    guess = {turning_point(profile, top, x[first], x[first - 1]),
             turning_point(profile, top, x[last], x[last + 1]),
             std::sqrt(2 * (top - v.minCoeff()))};
    if (++settled == 2) return guess;
  }
  refuse_wide();
}

AxisStates axis_states(const Profile& profile, const Extent& extent, bool mirrored, int count,
                       int needed, double tolerance) {
  // Phase space takes half as many functions as its area over π; the rest are for the tails.
  const double wanted = (extent.high - extent.low) / 2 * extent.momentum + 30;
  if (!(wanted < kMostOscillatorFunctions)) refuse_wide();
  for (int size = 16 * static_cast<int>(std::ceil(wanted / 16));;
       size = std::min(2 * size, kMostOscillatorFunctions)) {
    AxisStates states = states_in(size, profile, extent, mirrored, count);
    if (size >= kMostOscillatorFunctions || states.errors.head(needed).maxCoeff() < tolerance)
      return states;
  }
}

}  // namespace driftwalk
