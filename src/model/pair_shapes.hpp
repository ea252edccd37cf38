#pragma once

// A Jastrow factor exp Σ_pairs u, whose u is tabulated for the system.

#include <array>
#include <string>
#include <vector>

#include "model/confinement.hpp"
#include "model/radial_spline.hpp"

namespace driftwalk {

/// A function of a pair's distance along some of the axes.
struct PairFunction {
  Place axes;  ///< 1 for those that count, else 0
  /// For pairs of unlike and of like fermions. Bosons take the first. One may be empty.
  std::array<RadialSpline, 2> splines;
};

/// u is the sum of the functions, and of the terms times their coefficients.
struct PairShapes {
  struct Term {
    std::string name;
    std::size_t function;  ///< whose axes and knots it has
    bool is_of_like;
    RadialSpline spline;
  };

  std::vector<PairFunction> functions;
  std::vector<Term> terms;

  std::vector<std::string> names() const;
  /// The functions with the terms added to them.
  std::vector<PairFunction> with(const double* coefficients) const;

  /// Adds terms without a cusp that bend a function within a few `lengths`.
  void add_bends(std::size_t function, bool is_of_like, const std::vector<double>& lengths);
};

/// Of the two kinds of pair, those that the system has: true for like fermions.
std::vector<bool> pair_kinds(const System& system);
inline const char* pair_kind_name(bool is_like) { return is_like ? "like" : "unlike"; }

}  // namespace driftwalk
