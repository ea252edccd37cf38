#include "orbitals/mean_field/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace driftwalk {
namespace {

Place at_radius(Place x, double radius) {
  const double factor = radius / norm_of(x);
  for (double& component : x) component *= factor;
  return x;
}

/// The axes, and an even spread between them.
std::vector<Place> all_directions(int dim) {
  std::vector<Place> directions;
  for (int k = 0; k < 2 * dim; ++k) directions.emplace_back()[k / 2] = k % 2 == 0 ? 1 : -1;
  const int count = 32 * (dim - 1);
  for (int k = 0; k < count; ++k) {
    const double z = dim == 3 ? (2 * k + 1.0) / count - 1 : 0, across = std::sqrt(1 - z * z);
    const double angle = 2 * std::numbers::pi * std::numbers::phi * (k + 1);
    directions.push_back({across * std::cos(angle), across * std::sin(angle), z});
  }
  return directions;
}

}  // namespace

Surveyor::Surveyor(const PotentialAt& potential, int dim, double length)
    : potential_(potential), dim_(dim), length_(length), directions_(all_directions(dim)) {}

std::vector<Minimum> Surveyor::lowest_on_shell(double radius) const {
  std::vector<Place> places;
  places.reserve(directions_.size());
  for (const Place& direction : directions_) places.push_back(at_radius(direction, radius));
  const std::vector<double> values = values_at(potential_, places, dim_);
  std::vector<Minimum> found;
  for (std::size_t k = 0; k < places.size(); ++k) found.push_back({places[k], values[k], {}});
  std::ranges::stable_sort(found, {}, &Minimum::value);
  found.resize(std::size_t{1} << dim_);
  return found;
}

Minimum Surveyor::descend(Minimum here, Range steps, const Constraint& constrained) const {
  constexpr int kMostSteps = 400;
  double step = steps.low;
  std::vector<Place> around(std::size_t{2} * dim_);
  for (int k = 0; k < kMostSteps && step > 1e-13 * std::max(norm_of(here.place), length_); ++k) {
    for (int n = 0; n < 2 * dim_; ++n) {
      around[n] = here.place;
      around[n][n / 2] += n % 2 == 0 ? step : -step;
      if (constrained) around[n] = constrained(around[n]);
    }
    const std::vector<double> values = values_at(potential_, around, dim_);
    const auto lowest = std::ranges::min_element(values);
    const bool gains = *lowest < here.value;
    if (gains) here = {around[lowest - values.begin()], *lowest, {}};
    step = gains ? std::min(1.5 * step, steps.high) : step / 2;
  }
  return here;
}

Minimum Surveyor::floor_of_shell(double radius) const {
  std::vector<Minimum> found = lowest_on_shell(radius);
  for (Minimum& start : found) {
    const double own = norm_of(start.place);
    start = descend(start, {own / 4, own / 2}, [&](const Place& x) { return at_radius(x, own); });
  }
  return std::ranges::min(found, {}, &Minimum::value);
}

Minimum Surveyor::with_widths(Minimum minimum) const {
  for (int axis = 0; axis < dim_; ++axis) {
    double low = length_ / kSurveyReach, high = length_ * kSurveyReach;
    for (int k = 0; k < 50; ++k) {
      const double w = std::sqrt(low * high);
      std::array sides{minimum.place, minimum.place};
      sides[0][axis] -= w;
      sides[1][axis] += w;
      const std::vector<double> values = values_at(potential_, sides, dim_);
      (values[0] + values[1] - 2 * minimum.value > 1 / (w * w) ? high : low) = w;
    }
    minimum.widths[axis] = high;
  }
  return minimum;
}

void refuse_open(const Place& far, int dim) {
  throw InputError(fmt::format(
      "--potential does not confine: it stays low in the direction {}, with no deeper well on the "
      "way; add a term that grows without limit there, such as 0.001*r^2",
      place_text(at_radius(far, 1), dim)));
}

double Minimum::zero_point(int dim) const {
  double sum = 0;
  for (int d = 0; d < dim; ++d) sum += 0.5 / (widths[d] * widths[d]);
  return sum;
}

std::vector<Minimum> survey(const PotentialAt& potential, int dim, double length) {
  const Surveyor surveyor(potential, dim, length);
  const double farthest = kSurveyReach * length;
  std::vector<Minimum> minima;
  for (int power = -8; std::ldexp(length, power) < farthest / 100; ++power) {
    const std::vector<Minimum> starts = surveyor.lowest_on_shell(std::ldexp(length, power));
    minima.insert(minima.end(), starts.begin(), starts.end());
  }
  const Minimum outermost = surveyor.floor_of_shell(farthest);
  if (outermost.value <= std::ranges::min(minima, {}, &Minimum::value).value)
    refuse_open(outermost.place, dim);

  for (Minimum& minimum : minima) {
    const double radius = norm_of(minimum.place);
    minimum = surveyor.with_widths(surveyor.descend(minimum, {radius / 4, radius / 2}));
  }
  std::ranges::stable_sort(minima, {},
                           [&](const Minimum& m) { return m.value + m.zero_point(dim); });
  // A well of finite depth has levelled off by a hundredth of the reach.
  const double rise = outermost.value - surveyor.floor_of_shell(farthest / 100).value;
  if (rise < 0.1 * minima[0].zero_point(dim) && outermost.value < 1e100)
    refuse_open(outermost.place, dim);
  return minima;
}

}  // namespace driftwalk
