#include "model/mean_field/survey.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace driftwalk {
namespace {

double norm_of(const Place& x) { return std::hypot(x[0], x[1], x[2]); }

Place at_radius(Place x, double radius) {
  const double factor = radius / norm_of(x);
  for (double& component : x) component *= factor;
  return x;
}

std::string place_text(Place x, int dim) {
  for (double& component : x) component = std::round(1e6 * component) / 1e6 + 0.0;  // not -0
  return fmt::format("({:.4g})", fmt::join(x.begin(), x.begin() + dim, ", "));
}

[[noreturn]] void refuse_open(const Place& far, int dim) {
  throw InputError(fmt::format(
      "--potential does not confine: it stays low in the direction {}; add a term that grows "
      "without limit there, such as 0.001*r^2",
      place_text(at_radius(far, 1), dim)));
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

class Surveyor {
 public:
  Surveyor(const PotentialAt& potential, int dim, double length)
      : potential_(potential), dim_(dim), length_(length), directions_(all_directions(dim)) {}

  /// The lowest few of the directions at this radius.
  std::vector<Minimum> lowest_on_shell(double radius) const {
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

  /// Compass search, in space or on the sphere through the start.
  Minimum descend(Minimum here, bool on_sphere) const {
    constexpr int kMostSteps = 400;
    const double radius = norm_of(here.place);
    double step = radius / 4;
    std::vector<Place> around(std::size_t{2} * dim_);
    for (int k = 0; k < kMostSteps && step > 1e-13 * std::max(norm_of(here.place), length_); ++k) {
      for (int n = 0; n < 2 * dim_; ++n) {
        around[n] = here.place;
        around[n][n / 2] += n % 2 == 0 ? step : -step;
        if (on_sphere) around[n] = at_radius(around[n], radius);
      }
      const std::vector<double> values = values_at(potential_, around, dim_);
      const auto lowest = std::ranges::min_element(values);
      const bool gains = *lowest < here.value;
      if (gains) here = {around[lowest - values.begin()], *lowest, {}};
      step = gains ? std::min(1.5 * step, radius / 2) : step / 2;
    }
    return here;
  }

  Minimum floor_of_shell(double radius) const {
    std::vector<Minimum> found = lowest_on_shell(radius);
    for (Minimum& start : found) start = descend(start, true);
    return std::ranges::min(found, {}, &Minimum::value);
  }

  double width(const Minimum& minimum, int axis) const {
    double low = length_ / kSurveyReach, high = length_ * kSurveyReach;
    for (int k = 0; k < 50; ++k) {
      const double w = std::sqrt(low * high);
      std::array sides{minimum.place, minimum.place};
      sides[0][axis] -= w;
      sides[1][axis] += w;
      const std::vector<double> values = values_at(potential_, sides, dim_);
      (values[0] + values[1] - 2 * minimum.value > 1 / (w * w) ? high : low) = w;
    }
    return high;
  }

 private:
  const PotentialAt& potential_;
  int dim_;
  double length_;
  std::vector<Place> directions_;
};

}  // namespace

double Minimum::zero_point(int dim) const {
  double sum = 0;
  for (int d = 0; d < dim; ++d) sum += 0.5 / (widths[d] * widths[d]);
  return sum;
}

void refuse_infinite(const Place& place, int dim) {
  throw InputError(fmt::format(
      "--potential is not finite at {}; keep divisors and the arguments of log above zero, and "
      "those of sqrt and of fractional powers from falling below it, as in 1/sqrt(r^2 + 0.01)",
      place_text(place, dim)));
}

std::vector<double> values_at(const PotentialAt& potential, std::span<const Place> places,
                              int dim) {
  constexpr double kWall = 1e200;
  std::vector<double> values(places.size());
  potential(places, values);
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (std::isnan(values[k])) refuse_infinite(places[k], dim);
    values[k] = std::clamp(values[k], -kWall, kWall);
  }
  return values;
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
    minimum = surveyor.descend(minimum, false);
    for (int d = 0; d < dim; ++d) minimum.widths[d] = surveyor.width(minimum, d);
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
