#pragma once

#include <array>
#include <functional>
#include <vector>

namespace driftwalk {

/// A cubic spline of a distance r. Its knots divide each octave of r + offset evenly, so it follows
/// detail at every scale, and a piece's number can be read from the bits of that sum.
struct RadialSpline {
  static constexpr int kBitsPerOctave = 5;

  double offset = 1;  ///< a power of two
  /// Polynomials in the distance from their knot, with the constant first. The last has no end.
  std::vector<std::array<double, 4>> pieces;

  /// Zero, with pieces that are finer than `detail` and go beyond `reach`.
  static RadialSpline zero(double detail, double reach);

  double knot(std::size_t k) const;

  /// On the same knots, the spline through `function` that starts with the given slope.
  RadialSpline through(const std::function<double(double)>& function, double slope = 0) const;

  /// Both must have the same knots.
  void add(const RadialSpline& other, double weight);

  double operator()(double r) const;
};

}  // namespace driftwalk
