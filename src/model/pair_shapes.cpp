#include "model/pair_shapes.hpp"

#include <fmt/format.h>

namespace driftwalk {

std::vector<std::string> PairShapes::names() const {
  std::vector<std::string> found;
  found.reserve(terms.size());
  for (const Term& term : terms) found.push_back(term.name);
  return found;
}

std::vector<PairFunction> PairShapes::with(const double* coefficients) const {
  std::vector<PairFunction> sums = functions;
  for (const Term& term : terms)
    sums[term.function].splines[term.is_of_like].add(term.spline, *coefficients++);
  return sums;
}

void PairShapes::add_bends(std::size_t function, bool is_of_like,
                           const std::vector<double>& lengths) {
  for (std::size_t k = 0; k < lengths.size(); ++k) {
    const auto bend = [b = lengths[k]](double r) { return b * b / (b * b + r * r); };
    terms.push_back({fmt::format("bend{}_{}", k + 1, pair_kind_name(is_of_like)), function,
                     is_of_like, functions[function].splines[is_of_like].through(bend)});
  }
}

std::vector<bool> pair_kinds(const System& system) {
  std::vector<bool> kinds;
  if (system.is_fermionic() ? system.up() > 0 && system.down() > 0 : system.particles > 1)
    kinds.push_back(false);
  if (system.is_fermionic() && (system.up() > 1 || system.down() > 1)) kinds.push_back(true);
  return kinds;
}

}  // namespace driftwalk
