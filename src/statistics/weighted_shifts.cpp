#include "statistics/weighted_shifts.hpp"

#include <cmath>

namespace driftwalk {

std::vector<Estimate> estimate_shifts(std::span<const Shift> shifts, std::size_t quantities,
                                      std::span<const ShiftSums> groups, double chains,
                                      const SumOverRanks& sum_over_ranks) {
  ExactSums tally(ShiftSums::kParts * quantities);
  for (const ShiftSums& group : groups) {
    for (std::size_t k = 0; k < ShiftSums::kParts * quantities && !group.empty(); ++k)
      tally.add(k, lane_sum(group.of(k / ShiftSums::kParts,
                                     static_cast<ShiftSums::Part>(k % ShiftSums::kParts))));
  }
  sum_over_ranks(tally.words());
  const std::vector<double> totals = tally.values();

  // A shift is a signed sum of ratios, and a chain's part in its noise the same sum of theirs.
  const auto over_ratios = [](const Shift& shift, const auto& term) {
    const auto of = [&](std::size_t k) {
      return term(k, ShiftSums::kWeighted, ShiftSums::kWeight) -
             (shift.keeps_plain_mean ? 0 : term(k, ShiftSums::kPlain, ShiftSums::kCount));
    };
    return of(shift.of) - (shift.less ? of(*shift.less) : 0);
  };
  const auto ratio = [&](std::size_t k, ShiftSums::Part sum, ShiftSums::Part count) {
    return totals[ShiftSums::kParts * k + sum] / totals[ShiftSums::kParts * k + count];
  };
  ExactSums squares(shifts.size());
  for (const ShiftSums& group : groups) {
    for (std::size_t s = 0; s < shifts.size() && !group.empty(); ++s) {
      double square = 0;
      for (int l = 0; l < kGroupSize; ++l) {
        const auto deviation = [&](std::size_t k, ShiftSums::Part sum, ShiftSums::Part count) {
          return (group.of(k, sum)[l] - ratio(k, sum, count) * group.of(k, count)[l]) /
                 totals[ShiftSums::kParts * k + count];
        };
        square += std::pow(over_ratios(shifts[s], deviation), 2);
      }
      squares.add(s, square);
    }
  }
  sum_over_ranks(squares.words());

  std::vector<Estimate> estimates;
  for (const double square : squares.values()) {
    estimates.push_back(
        {over_ratios(shifts[estimates.size()], ratio), std::sqrt(square * chains / (chains - 1))});
  }
  return estimates;
}

}  // namespace driftwalk
