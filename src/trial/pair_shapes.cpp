#include "trial/pair_shapes.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace driftwalk {

std::vector<PairFunction> PairShapes::with(std::span<const double> coefficients) const {
  std::vector<PairFunction> sums = functions;
  for (std::size_t k = 0; k < terms.size(); ++k)
    sums[terms[k].function].splines[terms[k].is_of_like].add(terms[k].spline, coefficients[k]);
  return sums;
}

void PairShapes::add(const std::string& name, std::size_t function, bool is_of_like,
                     RadialSpline spline) {
  const char* kind = is_blind ? "" : is_of_like ? "_like" : "_unlike";
  terms.push_back({name + kind, function, is_of_like, std::move(spline)});
}

void PairShapes::add_bends(std::size_t function, bool is_of_like, double spacing) {
  for (const int k : {1, 2, 3}) {
    const auto bend = [b = std::ldexp(spacing, k - 2)](double r) {
      return b * b / (b * b + r * r);
    };
    add(fmt::format("bend{}", k), function, is_of_like,
        functions[function].splines[is_of_like].through(bend));
  }
}

std::vector<bool> pair_kinds(const Model& model) {
  std::vector<bool> kinds;
  if (model.is_fermionic() ? model.up() > 0 && model.down() > 0 : model.particles > 1)
    kinds.push_back(false);
  if (model.is_fermionic() && (model.up() > 1 || model.down() > 1)) kinds.push_back(true);
  return kinds;
}

}  // namespace driftwalk
