#include "periodic/ewald.hpp"

#include <cmath>
#include <numbers>

#include "driftwalk/error.hpp"
#include "periodic/radial_integrals.hpp"

namespace driftwalk {
namespace {

using std::numbers::pi;

constexpr int kChebyshevNodes = 32;
constexpr int kWidestBand = 30;
constexpr std::size_t kMostEwaldWaves = 200'000;

/// The share of 1/r that is smooth at t = r/reach, up to a factor. Its slope is Kaiser's window,
/// whose transform is small beyond the wave number band/reach.
double smooth_share(double band, double t) {
  const RadialGrid grid = RadialGrid::even(1, t, 3);
  const auto window = [&](double s) {
    const double quarter = band * band * (1 - s * s) / 4;
    double sum = 0, term = 1;
    for (int m = 1; m < 60; ++m) sum += term *= quarter / (m * m);
    return sum;
  };
  return grid.transform(grid.values_of(window), 0);
}

/// That share over t, as a Chebyshev series without the terms below `tolerance`, in powers.
std::vector<double> smooth_polynomial(double band, double tolerance) {
  std::vector<double> series(kChebyshevNodes);
  const double whole = smooth_share(band, 1);
  for (int node = 0; node < kChebyshevNodes; ++node) {
    const double angle = pi * (node + 0.5) / kChebyshevNodes, t = std::cos(angle / 2);
    const double value = smooth_share(band, t) / (whole * t * kChebyshevNodes);
    for (int m = 0; m < kChebyshevNodes; ++m)
      series[m] += (m == 0 ? 1 : 2) * value * std::cos(m * angle);
  }
  while (series.size() > 2 && std::abs(series.back()) < std::max(tolerance, 1e-14))
    series.pop_back();
  std::vector<double> powers(series.size()), before(series.size()), now(series.size());
  now[0] = 1;
  for (std::size_t m = 0; m < series.size(); ++m) {
    for (std::size_t k = 0; k < powers.size(); ++k) {
      powers[k] += series[m] * now[k];
      before[k] = (k > 0 ? (m > 0 ? 2 : 1) * now[k - 1] : 0) - before[k];
    }
    std::swap(before, now);
  }
  return powers;
}

/// The part of 1/r that the pairs sum, and the transform of the rest.
class ShortPart {
 public:
  ShortPart(const Cell& cell, const std::vector<double>& smooth)
      : grid_(RadialGrid::even(cell.dim, cell.reach, 12)) {
    values_ = grid_.values_of([&](double r) {
      double sum = 0;
      for (std::size_t k = smooth.size(); k-- > 0;)
        sum = sum * (2 * std::pow(r / cell.reach, 2) - 1) + smooth[k];
      return 1 / r - sum;
    });
  }

  double integral() const { return grid_.transform(values_, 0); }
  double rest(double k) const {
    return coulomb_transform(grid_.dim, k) - grid_.transform(values_, k);
  }

 private:
  RadialGrid grid_;
  std::vector<double> values_;
};

/// Each wave that is left out adds rest(k) (|ρ_k|² - N)/V, whose deviation is rest(k) N/V.
double error_beyond(const Cell& cell, const ShortPart& part, double limit) {
  const RadialGrid waves = RadialGrid::geometric(cell.dim, limit, 5 * limit, 8);
  const auto square = [&](double k) { return std::pow(part.rest(k), 2); };
  return std::sqrt(waves.transform(waves.values_of(square), 0) /
                   (2 * cell.volume * std::pow(2 * pi, cell.dim)));
}

}  // namespace

double coulomb_transform(int dim, double k) { return dim == 2 ? 2 * pi / k : 4 * pi / (k * k); }

EwaldSplit EwaldSplit::for_error(const Cell& cell, int particles, double error) {
  EwaldSplit split;
  int band = 3;
  do {
    split.smooth = smooth_polynomial(++band, 0.3 * error * cell.reach);
    for (double& c : split.smooth) c /= cell.reach;
  } while (band < kWidestBand &&
           error_beyond(cell, {cell, split.smooth}, band / cell.reach) > error);

  const ShortPart part(cell, split.smooth);
  const std::vector<Miller> waves = cell.waves_within(band / cell.reach);
  if (waves.size() > 2 * kMostEwaldWaves) {
    throw InputError(
        "--cell is too thin for Ewald sums; make it more compact, or raise --ewald-accuracy");
  }
  const double n = particles;
  split.madelung = madelung_energy(cell);
  // Only the pairs' share of |ρ_k|² counts, so each charge's own images are exact.
  split.constant = n * split.madelung - n * (n - 1) / 2 * part.integral() / cell.volume;
  for (const Miller& wave : waves) {
    if (!is_forward(wave)) continue;
    split.waves.push_back({wave, part.rest(cell.wave_number(wave)) / cell.volume});
    split.constant -= n * split.waves.back().weight;
  }
  return split;
}

double madelung_energy(const Cell& cell, double sharpness) {
  constexpr double kReach = 6.2;  // of erfc and of the Gaussian
  const double kappa = sharpness * std::sqrt(pi) / std::pow(cell.volume, 1.0 / cell.dim);
  double sum = -2 * kappa / std::sqrt(pi) -
               (cell.dim == 2 ? 2 * std::sqrt(pi) : pi / kappa) / (kappa * cell.volume);
  for (const Miller& n : cell.waves_within(2 * kappa * kReach)) {
    const double k = cell.wave_number(n), x = k / (2 * kappa);
    if (k == 0) continue;
    sum += coulomb_transform(cell.dim, k) * (cell.dim == 2 ? std::erfc(x) : std::exp(-x * x)) /
           cell.volume;
  }
  // The lattice's points are the waves of its reciprocal.
  std::vector<double> vectors;
  for (int d = 0; d < cell.dim; ++d) {
    for (int e = 0; e < cell.dim; ++e) vectors.push_back(2 * pi * cell.reduced.duals[d][e]);
  }
  const Cell reciprocal(vectors, cell.dim);
  for (const Miller& n : reciprocal.waves_within(kReach / kappa)) {
    const double r = reciprocal.wave_number(n);
    if (r > 0) sum += std::erfc(kappa * r) / r;
  }
  return sum / 2;
}

}  // namespace driftwalk
