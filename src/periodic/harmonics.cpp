#include "periodic/harmonics.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "driftwalk/error.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

/// Of the potential's range. A cell whose numbers have five digits passes.
constexpr double kPeriodTolerance = 1e-3;
constexpr double kWeakestHarmonic = 1e-3;  // of the strongest

std::vector<double> values_at(const std::vector<Place>& places, const PotentialAt& potential,
                              int dim) {
  std::vector<double> values(places.size());
  potential(places, values);
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::abs(values[k]) < 1e12) continue;
    throw InputError(
        fmt::format("--potential is not finite at ({:.4g}); soften it, so that it has a value "
                    "everywhere in the cell",
                    fmt::join(places[k].begin(), places[k].begin() + dim, ", ")));
  }
  return values;
}

/// They fill the cell evenly, and lie on no grid.
std::vector<Place> probes_in(const Cell& cell) {
  constexpr Place kSteps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  std::vector<Place> places;
  for (int k = 1; k <= 512; ++k) {
    Place fractions{};
    for (int d = 0; d < cell.dim; ++d) fractions[d] = std::fmod(k * kSteps[d], 1);
    places.push_back(cell.given.place(fractions));
  }
  return places;
}

void require_period(const Cell& cell, const PotentialAt& potential,
                    const std::vector<Place>& probes, const std::vector<double>& values,
                    double range) {
  for (int d = 0; d < cell.dim; ++d) {
    const Place& vector = cell.given.vectors[d];
    std::vector<Place> images = probes;
    for (Place& x : images) x = displaced(x, 1, vector);
    std::vector<double> shifted(images.size());
    potential(images, shifted);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double change = std::abs(shifted[k] - values[k]);
      if (change <= kPeriodTolerance * range + 1e-12 * std::abs(values[k])) continue;
      throw InputError(fmt::format(
          "--potential is not periodic in the cell: it changes by {:.2g} along the lattice vector "
          "({:.8g}); fit --cell, --rs or --density to its period, with six digits or more",
          change, fmt::join(vector.begin(), vector.begin() + cell.dim, ", ")));
    }
  }
}

/// From a grid with `side` points along each reduced vector.
Harmonics transformed(const Cell& cell, const PotentialAt& potential, int side) {
  const auto size = static_cast<int>(std::lround(std::pow(side, cell.dim)));
  const auto digits = [&](int k) { return Miller{k % side, k / side % side, k / side / side}; };
  std::vector<Place> places;
  for (int k = 0; k < size; ++k) {
    const Miller n = digits(k);
    places.push_back(cell.wrapped(
        cell.reduced.place({1.0 * n[0] / side, 1.0 * n[1] / side, 1.0 * n[2] / side})));
  }
  const std::vector<double> values = values_at(places, potential, cell.dim);
  std::vector<std::complex<double>> data(values.begin(), values.end()), turns(side);
  for (int k = 0; k < side; ++k)
    turns[k] = std::polar(1.0 / side, -2 * std::numbers::pi * k / side);
  for (int stride = 1; stride < size; stride *= side) {
    allow_interruption();
    std::vector<std::complex<double>> next(size);
    for (int k = 0; k < size; ++k) {
      const int own = k / stride % side;
      for (int m = 0; m < side; ++m)
        next[k] += data[k + (m - own) * stride] * turns[m * own % side];
    }
    data = next;
  }
  double strongest = 1e-9 * std::abs(data[0]);
  for (int k = 1; k < size; ++k) strongest = std::max(strongest, std::abs(data[k]));
  Harmonics harmonics{{Miller{}, data[0]}};
  for (int k = 1; k < size; ++k) {
    Miller n = digits(k);
    for (int& index : n) index -= 2 * index > side ? side : 0;
    if (std::abs(data[k]) > kWeakestHarmonic * strongest) harmonics[n] = data[k];
  }
  return harmonics;
}

}  // namespace

Harmonics harmonics_of(const Cell& cell, const PotentialAt& potential) {
  const std::vector<Place> probes = probes_in(cell);
  const std::vector<double> values = values_at(probes, potential, cell.dim);
  const double range = std::ranges::max(values) - std::ranges::min(values);
  require_period(cell, potential, probes, values, range);
  Harmonics harmonics;
  const int finest = std::array{4095, 255, 63}[cell.dim - 1];
  for (int side = 15; side <= finest && range > 0; side = 2 * side + 1) {
    harmonics = transformed(cell, potential, side);
    double worst = 0;
    for (std::size_t k = 0; k < 64; ++k) {
      std::complex<double> sum = 0;
      for (const auto& [n, amplitude] : harmonics)
        sum += amplitude * std::polar(1.0, inner(cell.wave_vector(n), probes[k]));
      worst = std::max(worst, std::abs(sum.real() - values[k]));
    }
    if (worst < 3 * kPeriodTolerance * range) break;
  }
  harmonics.erase(Miller{});
  return harmonics;
}

std::vector<Miller> overtones_of(const Cell& cell, const Harmonics& harmonics, std::size_t most) {
  constexpr std::size_t kStrongest = 32;
  std::vector<Miller> steps;
  for (const auto& [n, amplitude] : harmonics) steps.push_back(n);
  std::ranges::stable_sort(
      steps, {}, [&](const Miller& n) { return -static_cast<float>(std::abs(harmonics.at(n))); });
  steps.resize(std::min(steps.size(), kStrongest));
  const auto length = [&](const Miller& n) { return static_cast<float>(cell.wave_number(n)); };
  std::vector<Miller> found{Miller{}};
  for (std::size_t round = 0; round < std::min<std::size_t>(most, 16); ++round) {
    std::set<Miller> all(found.begin(), found.end());
    for (const Miller& n : found) {
      for (const Miller& step : steps) all.insert({n[0] + step[0], n[1] + step[1], n[2] + step[2]});
    }
    found.assign(all.begin(), all.end());
    std::ranges::stable_sort(found, {}, length);
    found.resize(std::min(found.size(), 4 * most + kStrongest));
  }
  std::erase_if(found, [](const Miller& n) { return !is_forward(n); });
  if (found.size() <= most) return found;
  std::size_t count = most;
  while (count > 0 && length(found[count - 1]) > 0.9999 * length(found[most])) --count;
  found.resize(count > 0 ? count : most);
  return found;
}

}  // namespace driftwalk
