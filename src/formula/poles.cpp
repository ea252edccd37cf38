#include "formula/intervals.hpp"

namespace driftwalk {
namespace {

std::optional<std::array<double, 3>> find_pole_in(const Formula& formula, const Box& whole, int dim,
                                                  double reach) {
  constexpr double kFinest = 1e-13;   // of the reach
  constexpr double kMostSteps = 2e7;  // a bound can stay too wide along a whole surface
  std::vector<Box> suspects{whole};
  IntervalMachine machine;
  const auto distance = [](const Box& box) {
    return std::hypot(box[0].middle(), box[1].middle(), box[2].middle());
  };
  for (double steps = 0; !suspects.empty() && steps < kMostSteps;
       steps += static_cast<double>(formula.program.size())) {
    const Box box = suspects.back();
    suspects.pop_back();
    if (!machine.may_have_pole(formula, box)) continue;
    if (width_of(std::ranges::max(box, {}, width_of)) < kFinest * reach) {
      const double grain = 10 * kFinest * reach;
      std::array<double, 3> place{};
      for (int d = 0; d < dim; ++d)
        place[d] = std::abs(box[d].middle()) < grain ? 0 : box[d].middle();
      return place;
    }
    auto [farther, nearer] = halves_of(box);
    if (distance(farther) < distance(nearer)) std::swap(farther, nearer);
    suspects.insert(suspects.end(), {farther, nearer});  // the nearer half comes first
  }
  return {};
}

}  // namespace

std::optional<std::array<double, 3>> find_pole(const Formula& formula, int dim, double reach) {
  return find_pole_in(formula, box_of(dim, reach), dim, reach);
}

std::optional<double> find_pole_between(const Formula& formula, double nearest, double reach) {
  const auto place = find_pole_in(formula, {{{nearest, reach}}}, 1, reach);
  return place ? std::optional((*place)[0]) : std::nullopt;
}

}  // namespace driftwalk
