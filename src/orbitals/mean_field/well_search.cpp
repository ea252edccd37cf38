#include "orbitals/mean_field/well_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formula/low_places.hpp"

namespace driftwalk {
namespace {

constexpr int kMostDescents = 400;
/// In level spacings. Minima with a lower barrier between them are one well.
constexpr double kLeastBarrier = 0.02;

Place between(const Place& a, const Place& b, double share) {
  return {std::lerp(a[0], b[0], share), std::lerp(a[1], b[1], share), std::lerp(a[2], b[2], share)};
}

Place offset_of(const Place& to, const Place& from) {
  return {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
}

class WellFinder {
 public:
  WellFinder(const System& system, const PairForce& force, const PotentialAt& potential)
      : system_(system),
        force_(force),
        potential_(potential),
        dim_(system.dim),
        length_(1 / std::sqrt(system.omega[0])),
        reach_(kSurveyReach / 100 * length_),
        surveyor_(potential, dim_, length_),
        outside_(far_floor(kSurveyReach * length_)) {}

  Terrain terrain() {
    for (int power = -8; std::ldexp(length_, power) < reach_; ++power) {
      const double radius = std::ldexp(length_, power);
      for (const Minimum& start : surveyor_.lowest_on_shell(radius)) follow(start, radius / 4);
    }
    follow_all(spread_places());
    if (!system_.formula.empty()) {
      follow_all(find_low_places(Formula(system_.formula, dim_), dim_, reach_, top(),
                                 minima_.empty() ? 1e-3 / (length_ * length_) : spacing() / 4));
    }
    if (minima_.empty()) refuse_open(outside_.place, dim_);
    const double depth = outside_.value - std::ranges::min(minima_, {}, &Minimum::value).value;
    if (depth < 1e-6 * best().zero_point(dim_))
      refuse_open(outside_.place, dim_);  // a level valley
    const double highest = std::min(top(), outside_.value - 1e-6 * depth);
    std::erase_if(minima_, [&](const Minimum& m) { return m.value > highest; });

    Terrain terrain{.wells = distinct_wells(), .spacing = spacing(), .escape = escape()};
    for (int d = 0; d < dim_; ++d) {
      const auto [low, high] =
          std::ranges::minmax(minima_, {}, [&](const Minimum& m) { return m.place[d]; });
      terrain.floor[d] = {low.place[d], high.place[d]};
    }
    terrain.has_more_wells = terrain.wells.size() > kMostWells;
    terrain.wells.resize(std::min(terrain.wells.size(), kMostWells));
    put_in_order(terrain.wells);
    return terrain;
  }

 private:
  double level(const Minimum& minimum) const { return minimum.value + minimum.zero_point(dim_); }
  Minimum best() const {
    return std::ranges::min(minima_, {}, [&](const Minimum& m) { return level(m); });
  }
  double spacing() const { return 2 * best().zero_point(dim_) / dim_; }

  /// A well whose bottom lies above this stays empty, even if all others repel its particle.
  double top() const {
    const double rim = outside_.value - 1e-9 * std::abs(outside_.value) - 1e-100;
    if (minima_.empty()) return rim;
    return std::min(level(best()) + 2 * spacing() + system_.particles * (spacing() + repulsion()),
                    rim);
  }

  /// More than that of a pair in the best well. A contact costs up to one quantum.
  double repulsion() const {
    if (!force_.acts) return 0;
    const double width = 1 / std::sqrt(spacing());
    if (force_.is_coulomb || force_.core > 0) return 1.5 * std::sqrt(spacing());
    return spacing() + 1.5 * std::abs(force_.potential({width})[0]);
  }

  /// The last steps reach the nearest trough of a potential that ripples.
  Minimum far_floor(double radius) const {
    return surveyor_.descend(surveyor_.floor_of_shell(radius), {length_ / 4, length_});
  }

  /// A well of finite depth has levelled off by the reach.
  std::optional<double> escape() const {
    const double rise = outside_.value - far_floor(reach_).value;
    if (rise > 0.1 * best().zero_point(dim_) || outside_.value >= 1e100) return {};
    return level(surveyor_.with_widths(outside_));  // a channel adds its zero point
  }

  /// Cubes of all sizes, evenly filled.
  std::vector<Place> spread_places() const {
    std::vector<Place> places;
    for (int power = -2; std::ldexp(length_, power) < reach_; ++power) {
      for (int k = 0; k < 200 * dim_ * dim_; ++k) {
        Place& x = places.emplace_back();
        for (int d = 0; d < dim_; ++d)
          x[d] = std::ldexp(length_ * (2 * spread_point(k)[d] - 1), power);
      }
    }
    return places;
  }

  /// How far a place is from a minimum, in its widths.
  double remoteness(const Place& x, const Minimum& minimum) const {
    Place scaled{};
    for (int d = 0; d < dim_; ++d) scaled[d] = (x[d] - minimum.place[d]) / minimum.widths[d];
    return norm_of(scaled);
  }

  std::vector<std::size_t> nearest_minima(const Place& x, std::size_t count) const {
    std::vector<std::pair<double, std::size_t>> all;
    for (std::size_t k = 0; k < minima_.size(); ++k) all.emplace_back(remoteness(x, minima_[k]), k);
    std::vector<std::size_t> nearest(std::min(count, all.size()));
    std::ranges::partial_sort(all, all.begin() + std::ssize(nearest));
    for (std::size_t k = 0; k < nearest.size(); ++k) nearest[k] = all[k].second;
    return nearest;
  }

  /// Whether the straight way to a known minimum only falls. Its first steps are the shortest.
  bool slides_into_known(const Minimum& start) const {
    return std::ranges::any_of(nearest_minima(start.place, 3), [&](std::size_t k) {
      std::vector<Place> way{start.place};
      for (const double share : {0.003, 0.02, 0.07, 0.15, 0.3, 0.5, 0.75})
        way.push_back(between(start.place, minima_[k].place, share));
      return std::ranges::is_sorted(values_at(potential_, way, dim_), std::greater());
    });
  }

  /// A descent's steps are bounded by its distance from the origin, so a long one goes in stages.
  void follow(const Minimum& start, double step) {
    Minimum bottom = start;
    double reached = 0;
    do {
      reached = norm_of(bottom.place);
      bottom = surveyor_.descend(bottom, {step, reached / 2 + step});
    } while (norm_of(bottom.place) > 2 * reached + step && reached < reach_);
    if (bottom.value >= top() || norm_of(bottom.place) > 2 * reach_) return;
    // A faint dip is so wide that a real well may seem to lie at its bottom.
    const auto is_it = [&](const Minimum& known) {
      return remoteness(bottom.place, known) < 0.1 &&
             known.value - bottom.value < known.zero_point(dim_);
    };
    if (std::ranges::none_of(minima_, is_it)) minima_.push_back(surveyor_.with_widths(bottom));
  }

  /// From the lowest up.
  void follow_all(const std::vector<Place>& places) {
    const std::vector<double> values = values_at(potential_, places, dim_);
    std::vector<std::size_t> order(places.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t k) { return values[k]; });
    int descents = 0;
    double highest = top();
    for (const std::size_t k : order) {
      const Minimum start{places[k], values[k], {}};
      if (start.value >= highest || descents == kMostDescents) return;
      if (slides_into_known(start)) continue;
      follow(start, 1e-3 * length_);
      highest = top();
      ++descents;
    }
  }

  /// The highest point of a way that is bent `bends` times over, each time towards the valley.
  double pass_between(const Place& a, const Place& b, int bends) const {
    const Place middle = between(a, b, 0.5), chord = offset_of(b, a);
    const double span = norm_of(chord);
    const auto across = [&](Place x) {
      const Place offset = offset_of(x, middle);
      const double along = std::inner_product(chord.begin(), chord.end(), offset.begin(), 0.0);
      for (int d = 0; d < dim_; ++d) x[d] -= along * chord[d] / (span * span);
      return norm_of(offset_of(x, middle)) < span / 2 ? x : middle;
    };
    Minimum top{middle, values_at(potential_, {&middle, 1}, dim_)[0], {}};
    if (dim_ > 1) top = surveyor_.descend(top, {span / 16, span / 8}, across);
    if (bends == 0) return top.value;
    return std::max(
        {top.value, pass_between(a, top.place, bends - 1), pass_between(top.place, b, bends - 1)});
  }

  /// The lowest minimum of each set that no barrier parts, from the lowest up.
  std::vector<Minimum> distinct_wells() {
    const double grain = 1e-7 * spacing();
    std::ranges::stable_sort(minima_, {},
                             [&](const Minimum& m) { return std::round(m.value / grain); });
    std::vector<std::size_t> leaders(minima_.size());
    std::iota(leaders.begin(), leaders.end(), 0);
    for (std::size_t k = 0; k < minima_.size(); ++k) {
      const Minimum& own = minima_[k];
      for (const std::size_t n : nearest_minima(own.place, minima_.size() > 100 ? 4 : 7)) {
        if (leaders[n] == leaders[k]) continue;
        // The higher of the two sets must not gain a barrier's worth by the union either.
        const auto [lower, higher] = std::minmax({leaders[n], leaders[k]});
        const double barrier = pass_between(own.place, minima_[n].place, 2) - minima_[higher].value;
        if (barrier < kLeastBarrier * 2 * minima_[higher].zero_point(dim_) / dim_)
          std::ranges::replace(leaders, higher, lower);
      }
    }
    std::vector<Minimum> wells;
    for (std::size_t k = 0; k < minima_.size(); ++k) {
      if (leaders[k] == k) wells.push_back(minima_[k]);
    }
    return wells;
  }

  /// Coordinates that differ by less than a hundredth of a width count as equal.
  void put_in_order(std::vector<Minimum>& wells) const {
    for (int d = dim_ - 1; d >= 0; --d) {
      std::vector<double> seen;
      for (Minimum& well : wells) {
        const double grain = std::pow(10, std::floor(std::log10(well.widths[d])) - 5);
        well.place[d] = std::round(well.place[d] / grain) / (1 / grain) + 0.0;  // not -0
        seen.push_back(well.place[d]);
      }
      const double close = best().widths[d] / 100;
      std::ranges::stable_sort(wells, {}, [&](const Minimum& well) {
        return *std::ranges::find_if(seen,
                                     [&](double x) { return std::abs(x - well.place[d]) < close; });
      });
    }
  }

  const System& system_;
  const PairForce& force_;
  const PotentialAt& potential_;
  int dim_;
  double length_;
  double reach_;
  Surveyor surveyor_;
  Minimum outside_;  // the lowest place far away
  std::vector<Minimum> minima_;
};

}  // namespace

Terrain find_wells(const System& system, const PairForce& force, const PotentialAt& potential) {
  return WellFinder(system, force, potential).terrain();
}

}  // namespace driftwalk
