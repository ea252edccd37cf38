#include "system/cell.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "driftwalk/error.hpp"

namespace driftwalk {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kMostWaves = 2e7;

Place cross(const Place& a, const Place& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double determinant_of(const std::array<Place, 3>& v) { return inner(v[0], cross(v[1], v[2])); }

Basis basis_of(const std::array<Place, 3>& v) {
  Basis basis{v, {}};
  for (int d = 0; d < 3; ++d)
    basis.duals[d] = displaced({}, 1 / determinant_of(v), cross(v[(d + 1) % 3], v[(d + 2) % 3]));
  return basis;
}

/// Minkowski's reduction: in the end no sum of the others shortens a vector.
std::array<Place, 3> shortened(std::array<Place, 3> v, int dim) {
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (int i = 0; i < dim; ++i) {
      const Place &a = v[(i + 1) % 3], &b = v[(i + 2) % 3];
      for (const Place& by : {a, b, displaced(a, 1, b), displaced(a, -1, b)}) {
        const Place other = displaced(v[i], -std::round(inner(v[i], by) / inner(by, by)), by);
        if ((dim < 3 && by[2] != 0) || (dim < 2 && by[1] != 0)) continue;
        if (!(inner(other, other) < (1 - 1e-12) * inner(v[i], v[i]))) continue;
        v[i] = other;
        has_changed = true;
      }
    }
  }
  return v;
}

}  // namespace

double ball(int dim, double radius) {
  return (dim == 1 ? 2 : dim == 2 ? kTurn / 2 : 2 * kTurn / 3) * std::pow(radius, dim);
}

Place Basis::fractions(const Place& x) const {
  return {inner(x, duals[0]), inner(x, duals[1]), inner(x, duals[2])};
}

Place Basis::place(const Place& fractions) const {
  Place x{};
  for (int d = 0; d < 3; ++d) x = displaced(x, fractions[d], vectors[d]);
  return x;
}

Place Basis::wave_vector(const Place& multiples) const {
  Place k{};
  for (int d = 0; d < 3; ++d) k = displaced(k, kTurn * multiples[d], duals[d]);
  return k;
}

Cell::Cell(std::span<const double> vectors, int dimensions) : dim(dimensions), reach(HUGE_VAL) {
  std::array<Place, 3> v{Place{1, 0, 0}, Place{0, 1, 0}, Place{0, 0, 1}};
  double lengths = 1;
  for (int d = 0; d < dim; ++d) {
    std::copy_n(vectors.begin() + d * dim, dim, v[d].begin());
    lengths *= std::sqrt(inner(v[d], v[d]));
  }
  volume = std::abs(determinant_of(v));
  if (!(volume > 1e-6 * lengths) || !std::isfinite(lengths)) {
    throw InputError(
        "--cell is singular: its vectors span no volume; give vectors that are independent, one "
        "after another");
  }
  given = basis_of(v);
  reduced = basis_of(shortened(v, dim));
  bool is_aligned = true;
  for (int d = 0; d < dim; ++d) {
    reach = std::min(reach, 0.5 / std::sqrt(inner(reduced.duals[d], reduced.duals[d])));
    for (int e = 0; e < dim; ++e) is_aligned = is_aligned && (e == d || reduced.vectors[d][e] == 0);
  }
  for (int k = 0; k < 27 && !is_aligned; ++k) {
    const Miller n{k / 9 - 1, k / 3 % 3 - 1, k % 3 - 1};
    if (is_forward(n) && (dim == 3 || n[2] == 0))
      neighbours.push_back(reduced.place({1.0 * n[0], 1.0 * n[1], 1.0 * n[2]}));
  }
}

Place Cell::wrapped(const Place& x) const {
  Place whole = given.fractions(x);
  for (double& fraction : whole) fraction = std::floor(fraction);
  return displaced(x, -1, given.place(whole));
}

double Cell::distance(const Place& apart) const {
  Place whole = reduced.fractions(apart);
  for (double& fraction : whole) fraction = std::nearbyint(fraction);
  const Place d = displaced(apart, -1, reduced.place(whole));
  double change = 0;
  for (const Place& v : neighbours)
    change = std::min(change, inner(v, v) - 2 * std::abs(inner(d, v)));
  return std::sqrt(inner(d, d) + change);
}

Place Cell::wave_vector(const Miller& n) const {
  return reduced.wave_vector({1.0 * n[0], 1.0 * n[1], 1.0 * n[2]});
}

double Cell::wave_number(const Miller& n) const {
  const Place k = wave_vector(n);
  return std::sqrt(inner(k, k));
}

std::vector<Miller> Cell::waves_within(double limit, const Place& shift) const {
  Miller low{}, high{};
  double count = 1;
  for (int d = 0; d < dim; ++d) {
    const Place& a = reduced.vectors[d];
    const double centre = -inner(shift, a) / kTurn, half = limit * std::sqrt(inner(a, a)) / kTurn;
    if ((count *= 2 * half + 1) > kMostWaves)
      throw InputError("--cell is too thin: it would take too many waves; make it more compact");
    low[d] = static_cast<int>(std::floor(centre - half));
    high[d] = static_cast<int>(std::ceil(centre + half));
  }
  std::vector<std::tuple<double, Miller, Miller>> found;  // by length, then by pairs of opposites
  for (Miller n = low; n[0] <= high[0]; ++n[0]) {
    for (n[1] = low[1]; n[1] <= high[1]; ++n[1]) {
      for (n[2] = low[2]; n[2] <= high[2]; ++n[2]) {
        const Place k = displaced(shift, 1, wave_vector(n));
        if (inner(k, k) <= limit * limit * (1 + 1e-9))
          found.emplace_back(inner(k, k), std::max(n, opposite(n)), n);
      }
    }
  }
  std::ranges::sort(found);
  for (std::size_t k = 1; k < found.size(); ++k) {  // rounding must not order equals
    const double before = std::get<0>(found[k - 1]);
    if (std::get<0>(found[k]) < before * (1 + 1e-9)) std::get<0>(found[k]) = before;
  }
  std::ranges::sort(found);
  std::vector<Miller> waves;
  waves.reserve(found.size());
  for (const auto& entry : found) waves.push_back(std::get<2>(entry));
  return waves;
}

std::vector<std::vector<Miller>> Cell::stars(int most) const {
  std::vector<Miller> waves;
  for (double limit = radius_of_waves(2.0 * most); std::ssize(waves) <= 2 * most + 1; limit *= 1.3)
    waves = waves_within(limit);
  std::erase_if(waves, [](const Miller& n) { return !is_forward(n); });
  std::vector<std::vector<Miller>> sets;
  for (std::size_t first = 0, end = 0; first < waves.size(); first = end) {
    const double limit = wave_number(waves[first]) * (1 + 1e-6);
    while (end < waves.size() && wave_number(waves[end]) < limit) ++end;
    if (first > 0 && end > static_cast<std::size_t>(most)) break;
    sets.emplace_back(waves.data() + first, waves.data() + end);
  }
  return sets;
}

double Cell::radius_of_waves(double count) const {
  return kTurn * std::pow(count / (volume * ball(dim, 1)), 1.0 / dim);
}

}  // namespace driftwalk
