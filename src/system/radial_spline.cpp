#include "system/radial_spline.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace driftwalk {
namespace {

constexpr int kPerOctave = 1 << RadialSpline::kBitsPerOctave;

}  // namespace

RadialSpline RadialSpline::zero(double detail, double reach) {
  const int lowest = std::ilogb(detail), octaves = std::ilogb(reach) + 2 - lowest;
  return {std::ldexp(1, lowest), std::vector<std::array<double, 4>>(octaves * kPerOctave + 1)};
}

double RadialSpline::knot(std::size_t k) const {
  const double within = static_cast<double>(k % kPerOctave) / kPerOctave;
  return std::ldexp(offset * (1 + within), static_cast<int>(k / kPerOctave)) - offset;
}

/// The second derivatives c solve a tridiagonal system, and are equal at the last two knots.
RadialSpline RadialSpline::through(const std::function<double(double)>& function,
                                   double slope) const {
  const std::size_t last = pieces.size() - 1;
  std::vector<double> u(last + 1), h(last), chords(last), upper(last), c(last + 1);
  for (std::size_t k = 0; k <= last; ++k) u[k] = function(knot(k));
  for (std::size_t k = 0; k < last; ++k) {
    h[k] = knot(k + 1) - knot(k);
    chords[k] = (u[k + 1] - u[k]) / h[k];
    const double lower = k > 0 ? h[k - 1] : 0;
    const double pivot = 2 * (lower + h[k]) - (k > 0 ? lower * upper[k - 1] : 0);
    upper[k] = h[k] / pivot;
    c[k] = (k > 0 ? 6 * (chords[k] - chords[k - 1]) - lower * c[k - 1] : 6 * (chords[0] - slope)) /
           pivot;
  }
  c[last] = c[last - 1] / (1 + upper[last - 1]);
  RadialSpline spline = *this;
  for (std::size_t k = last; k-- > 0;) {
    c[k] -= upper[k] * c[k + 1];
    spline.pieces[k] = {u[k], chords[k] - h[k] * (2 * c[k] + c[k + 1]) / 6, c[k] / 2,
                        (c[k + 1] - c[k]) / (6 * h[k])};
  }
  spline.pieces[0][1] = slope;  // without the rounding
  spline.pieces[last] = {u[last], chords[last - 1] + h[last - 1] * c[last] / 2, c[last] / 2, 0};
  return spline;
}

void RadialSpline::add(const RadialSpline& other, double weight) {
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    for (int p = 0; p < 4; ++p) pieces[k][p] += weight * other.pieces[k][p];
  }
}

double RadialSpline::operator()(double r) const {
  const auto bits = [](double x) { return std::bit_cast<std::uint64_t>(x); };
  const std::size_t k = std::min<std::size_t>(
      (bits(r + offset) - bits(offset)) >> (52 - kBitsPerOctave), pieces.size() - 1);
  const double t = r - knot(k);
  return pieces[k][0] + t * (pieces[k][1] + t * (pieces[k][2] + t * pieces[k][3]));
}

}  // namespace driftwalk
