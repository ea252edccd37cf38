#include "formula/low_places.hpp"

#include <functional>
#include <map>

#include "formula/intervals.hpp"

namespace driftwalk {

std::vector<std::array<double, 3>> find_low_places(const Formula& formula, int dim, double reach,
                                                   double top, double shallowest) {
  const std::size_t most_boxes = std::min<std::size_t>(2'000'000 / formula.program.size(), 60'000);
  IntervalMachine machine;
  std::vector<std::array<double, 3>> places;
  std::multimap<double, Box, std::greater<>> by_dip;
  const auto look_into = [&](const Box& box) {
    const double bound = machine.lower_bound(formula, box);
    if (bound >= top) return;
    Box middle = box;
    for (Interval& side : middle) side = {side.middle(), side.middle()};
    const double value = machine.lower_bound(formula, middle);
    if (value < top) places.push_back({middle[0].low, middle[1].low, middle[2].low});
    const double dip = std::min(value, top) - bound;
    // A loose bound promises the most far out. That must not use up the boxes.
    const double size = width_of(std::ranges::max(box, {}, width_of));
    const double distance = std::hypot(middle[0].low, middle[1].low, middle[2].low);
    if (dip > shallowest)
      by_dip.emplace(std::min(dip, 100 * shallowest) * std::sqrt(size / (size + distance)), box);
  };
  look_into(box_of(dim, reach));
  for (std::size_t k = 0; k < most_boxes && !by_dip.empty(); ++k) {
    for (const Box& half : halves_of(by_dip.extract(by_dip.begin()).mapped())) look_into(half);
  }
  return places;
}

}  // namespace driftwalk
