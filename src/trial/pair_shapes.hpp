#pragma once

// A Jastrow factor exp Σ_pairs u, whose u is tabulated for the system.

#include <array>
#include <span>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "system/radial_spline.hpp"

namespace driftwalk {

/// A function of a pair's distance along some of the axes.
struct PairFunction {
  Place axes;  ///< 1 for those that count, else 0
  /// For pairs of unlike and of like fermions. One may be empty.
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
  bool is_blind = false;  ///< whether all pairs count as unlike

  /// The functions with the terms added to them.
  std::vector<PairFunction> with(std::span<const double> coefficients) const;

  /// A term must have no cusp. Its name gets the kind of pair.
  void add(const std::string& name, std::size_t function, bool is_of_like, RadialSpline spline);
  /// Terms that bend a function from half a `spacing` to two.
  void add_bends(std::size_t function, bool is_of_like, double spacing);
};

/// Of the two kinds of pair, those that the system has: true for like fermions.
std::vector<bool> pair_kinds(const Model& model);

}  // namespace driftwalk
