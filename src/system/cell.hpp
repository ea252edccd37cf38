#pragma once

// The geometry of a periodic box.

#include <array>
#include <span>
#include <vector>

namespace driftwalk {

using Place = std::array<double, 3>;

/// A wave vector, in units of the reciprocal vectors of Cell::reduced.
using Miller = std::array<int, 3>;

inline double inner(const Place& a, const Place& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// a + scale b
inline Place displaced(const Place& a, double scale, const Place& b) {
  return {a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]};
}

inline Miller opposite(const Miller& n) { return {-n[0], -n[1], -n[2]}; }

/// True for one of n and -n.
inline bool is_forward(const Miller& n) { return n > Miller{}; }

/// Beyond the dimension it has unit vectors, along which all coordinates are zero.
struct Basis {
  std::array<Place, 3> vectors;
  std::array<Place, 3> duals;  ///< the reciprocal vectors over 2π

  Place fractions(const Place& x) const;
  Place place(const Place& fractions) const;
  Place wave_vector(const Place& multiples) const;
};

struct Cell {
  /// From the lattice vectors, one after another. Throws InputError if they span no cell.
  Cell(std::span<const double> vectors, int dimensions);

  /// The image whose fractions of the given vectors lie in [0, 1).
  Place wrapped(const Place& x) const;

  /// The length of the shortest image.
  double distance(const Place& apart) const;

  Place wave_vector(const Miller& n) const;
  double wave_number(const Miller& n) const;

  /// Those with |G + shift| up to the limit, from the shortest on. Among equals, opposites are
  /// neighbours.
  std::vector<Miller> waves_within(double limit, const Place& shift = {}) const;

  /// The forward ones, in sets of one length: the first set, and more while all have up to `most`.
  std::vector<std::vector<Miller>> stars(int most) const;

  /// The wave number within which there are about so many waves.
  double radius_of_waves(double count) const;

  int dim;
  Basis given;
  Basis reduced;  ///< the shortest vectors of the same lattice
  double volume;
  /// The radius of the largest ball in the reduced cell. Within it, rounding the fractions finds
  /// the shortest image.
  double reach;
  /// The lattice vectors, up to their signs, that may shorten a rounded image. There are none if
  /// the reduced vectors lie along the axes.
  std::vector<Place> neighbours;
};

/// The volume of a ball.
double ball(int dim, double radius);

}  // namespace driftwalk
