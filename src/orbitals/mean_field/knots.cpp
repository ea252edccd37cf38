// Where the splines of one_body_states() have their knots.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "orbitals/mean_field/one_body_states.hpp"

namespace driftwalk {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int kLooks = 48;           // at the potential, in each interval
constexpr double kGrading = 0.3;     // by which an interval may be longer than its neighbour
constexpr int kFadingIntervals = 3;  // at each end, in which every function dies out

/// How long the intervals should be, at rising places from the first knot to the last.
struct Wishes {
  std::vector<double> places;
  std::vector<double> lengths;

  void add(double place, double length) {
    places.push_back(place);
    lengths.push_back(length);
  }

  /// The number of intervals up to each place, if each length is first divided by `fineness`.
  std::vector<double> counts(double fineness) const {
    std::vector<double> graded = lengths, sums{0};
    for (double& length : graded) length /= fineness;
    const auto limit = [&](std::size_t k, std::size_t by) {
      graded[k] = std::min(graded[k], graded[by] + kGrading * std::abs(places[k] - places[by]));
    };
    for (std::size_t k = 1; k < graded.size(); ++k) limit(k, k - 1);
    for (std::size_t k = graded.size() - 1; k > 0; --k) limit(k - 1, k);
    for (std::size_t k = 1; k < graded.size(); ++k)
      sums.push_back(sums.back() + 2 * (places[k] - places[k - 1]) / (graded[k] + graded[k - 1]));
    return sums;
  }

  std::vector<double> knots(double fineness, int fewest, int most) const {
    const std::vector<double> sums = counts(fineness);
    const int count =
        std::clamp(2 * static_cast<int>(std::min(sums.back(), 1e6) / 2), fewest, most);
    std::vector<double> ends{places.front()};
    for (int k = 1; k < count; ++k) {
      const double sum = sums.back() * k / count;
      const auto at = std::ranges::upper_bound(sums, sum) - sums.begin();
      ends.push_back(
          std::lerp(places[at - 1], places[at], (sum - sums[at - 1]) / (sums[at] - sums[at - 1])));
    }
    ends.push_back(places.back());
    for (int k = 0; k < kFadingIntervals - 1; ++k) {
      ends.insert(ends.begin(), 2 * ends[0] - ends[1]);
      ends.push_back(2 * ends.back() - ends[ends.size() - 2]);
    }
    return ends;
  }
};

/// The wishes of all axes are met equally well, by as many knots as take a fraction of a second.
std::array<SplineAxis, 3> axes_for(const OneBodyProblem& problem,
                                   const std::vector<Wishes>& wishes) {
  const int dim = problem.dim;
  const int most = dim == 1 ? 200 + 4 * problem.count : 120 + 2 * problem.count;
  const double budget = dim == 1 ? most : dim == 2 ? 84 * 84 : 44 * 44 * 44;
  const auto size = [&](double fineness) {
    double product = 1;
    for (const Wishes& own : wishes) product *= std::min(own.counts(fineness).back(), 2.0 * most);
    return product;
  };
  double low = 1e-3, high = 4;
  for (int k = 0; k < 20; ++k)
    (size(std::sqrt(low * high)) > budget ? high : low) = std::sqrt(low * high);
  std::array<SplineAxis, 3> axes;
  for (int d = 0; d < dim; ++d)
    axes[d] = SplineAxis(wishes[d].knots(low, 20, dim == 3 ? std::min(most, 160) : most),
                         dim == 1 ? 5 : 5 - dim);
  return axes;
}

/// From the wells alone. It reaches until the potential is high along the axis through each, or
/// far.
Wishes first_wishes(const OneBodyProblem& problem, int d) {
  const Terrain& terrain = problem.terrain;
  Range ends = terrain.floor[d];
  const double floor = ends.high - ends.low;
  for (const Minimum& well : terrain.wells) {
    const double width = well.widths[d],
                 top = well.value + (40 + 2 * problem.filled) / (width * width);
    for (const int side : {-1, 1}) {
      Place x = well.place;
      x[d] = side < 0 ? terrain.floor[d].low : terrain.floor[d].high;
      for (double step = width; step < 25 * width; step *= 1.15) {
        x[d] += side * step;
        if (step > 1.2 * width && values_at(problem.potential, {&x, 1}, problem.dim)[0] > top)
          break;
      }
      ends = {std::min(ends.low, x[d]), std::max(ends.high, x[d])};
    }
  }
  Wishes wishes;
  const double crowding = std::pow(problem.filled, 0.5 / problem.dim);
  for (double x = ends.low;; x += wishes.lengths.back() / 64) {
    double length = HUGE_VAL;
    for (const Minimum& well : terrain.wells)
      length = std::min(length, 0.5 * well.widths[d] + 0.15 * std::abs(x - well.place[d]));
    if (x > terrain.floor[d].low && x < terrain.floor[d].high)
      length = std::min(length, std::max(floor / 16, terrain.wells[0].widths[d] / 2));
    wishes.add(std::min(x, ends.high), length / crowding);
    if (x >= ends.high) return wishes;
  }
}

/// What the states and the potential look like along one axis, kLooks times in each interval.
class AxisReview {
 public:
  AxisReview(const OneBodyProblem& problem, const OneBodyStates& states, int d)
      : problem_(problem), states_(states), axis_(states.basis.axes[d]), d_(d) {
    x_.resize(Eigen::Index{kLooks} * axis_.intervals());
    for (int k = 0; k < x_.size(); ++k) x_[k] = look(k / kLooks, k % kLooks);
    vital_ = states.densities(states.vital);
    density_ = square_at(x_, vital_[d], 0);
    inspect_potential();
  }

  /// By how much the rule's integrals of the potential are off.
  double defect() const { return defect_; }

  /// Sets `grows` if the states reach the ends.
  Wishes wishes(bool& grows) const {
    MatrixXd all = vital_[d_];
    std::vector<int> every(states_.energies.size());
    std::iota(every.begin(), every.end(), 0);
    if (problem_.has_repulsion) all += 1e-2 * states_.densities(every)[d_];
    const ArrayXd density = square_at(x_, all, 0) + 1e-30 * density_.maxCoeff();
    const ArrayXd waves = (square_at(x_, all, 3) / density).pow(1.0 / 6);
    // Errors count by the square of the amplitude, and fall with the twelfth power of the length.
    const double power = problem_.has_repulsion ? 1.0 / 24 : 1.0 / 12;
    const ArrayXd rates = 2.5 * waves.max(detail_) * (density / density.maxCoeff()).pow(power);
    const std::array ends{end_towards(-1, grows), end_towards(1, grows)};
    const double longest = (ends[1] - ends[0]) / 12;
    Wishes wishes;
    const auto add_stretch = [&](double from, double to) {
      for (int k = 0; k < 200 && to > from; ++k)
        wishes.add(std::lerp(from, to, k / 200.0), longest);
    };
    add_stretch(ends[0], x_[0]);
    for (int k = 0; k < x_.size(); ++k) {
      if (x_[k] >= ends[0] && x_[k] <= ends[1]) wishes.add(x_[k], std::min(1 / rates[k], longest));
    }
    add_stretch(x_[x_.size() - 1] + longest / 1e3, ends[1]);
    return wishes;
  }

 private:
  double look(int interval, int k) const {
    return std::lerp(axis_.knots[interval], axis_.knots[interval + 1], (k + 0.5) / kLooks);
  }

  /// The square of the states' derivative of that order, summed over the other axes.
  ArrayXd square_at(const VectorXd& places, const MatrixXd& density, int order) const {
    const MatrixXd values = axis_.at(places, states_.basis.functions[d_], order);
    return MatrixXd(values * density).cwiseProduct(values).rowwise().sum().cwiseMax(0);
  }

  /// Places that are spread over the states' density. A line along the axis goes through each.
  std::vector<Place> typical_places(int count) const {
    std::vector<Place> places(count);
    for (int d = 0; d < problem_.dim; ++d) {
      const VectorXd shares = states_.basis.marginal(d, vital_[d]);
      const auto draws = even_draws({shares.data(), static_cast<std::size_t>(shares.size())}, 997);
      for (int k = 0; k < count; ++k)
        places[k][d] = states_.basis.axes[d]
                           .x[static_cast<int>(draws[static_cast<int>(997 * spread_point(k)[d])])];
    }
    return places;
  }

  ArrayXd potential_along(Place line, const VectorXd& x) const {
    std::vector<Place> places(x.size(), line);
    for (int k = 0; k < x.size(); ++k) places[k][d_] = x[k];
    const std::vector<double> values = values_at(problem_.potential, places, problem_.dim);
    return Eigen::Map<const ArrayXd>(values.data(), x.size()).min(1e30);
  }

  /// The potential's fourth derivative gives the states their sixth, and so a rate of change.
  void inspect_potential() {
    const int typical = problem_.dim == 1 ? 1 : 12,
              points = static_cast<int>(axis_.x.size()) / axis_.intervals();
    std::vector<Place> lines = typical_places(typical);
    for (const Minimum& well : problem_.terrain.wells) lines.push_back(well.place);
    VectorXd wider((kLooks + 4) * axis_.intervals());
    for (int k = 0; k < wider.size(); ++k) wider[k] = look(k / (kLooks + 4), k % (kLooks + 4) - 2);
    const ArrayXd shares = states_.basis.marginal(d_, vital_[d_]);
    ArrayXd squares = detail_ = ArrayXd::Zero(x_.size());
    for (int line = 0; line < std::ssize(lines); ++line) {
      const ArrayXd fine = potential_along(lines[line], wider),
                    coarse = potential_along(lines[line], axis_.x);
      for (Eigen::Index k = 0; k < axis_.intervals(); ++k) {
        const double step = (axis_.knots[k + 1] - axis_.knots[k]) / kLooks;
        const auto v = [&](int shift) {
          return fine.segment(k * (kLooks + 4) + 2 + shift, kLooks);
        };
        const ArrayXd rates =
            ((v(-2) + v(2) - 4 * (v(-1) + v(1)) + 6 * v(0)).abs() / std::pow(step, 4)).pow(1.0 / 6);
        detail_.segment(k * kLooks, kLooks) = detail_.segment(k * kLooks, kLooks).max(rates / 2);
        if (line >= typical) continue;
        squares.segment(k * kLooks, kLooks) += rates.square() / typical;
        const double mean = v(0).mean();
        defect_ += std::abs(step * ((v(0) - mean) * density_.segment(k * kLooks, kLooks)).sum() -
                            ((coarse.segment(k * points, points) - mean) *
                             shares.segment(k * points, points))
                                .sum()) /
                   (typical * shares.sum());
      }
    }
    detail_ = detail_.max(squares.sqrt());
  }

  /// Where the vital states have died out: as their density says, or sooner by the rate at which
  /// they must, since a series that is cut short has a tail of noise.
  double end_towards(int side, bool& grows) const {
    const double decay = problem_.has_repulsion ? 20 : 11, peak = density_.maxCoeff();
    const double energy = states_.energies[states_.vital.back()];
    const auto size = static_cast<int>(x_.size()), fading = kFadingIntervals * kLooks;
    const auto outermost = [&](double least) {
      int k = side < 0 ? 0 : size - 1;
      while (density_[k] < least * peak) k -= side;
      return k;
    };
    const int faded = outermost(std::exp(-2 * decay));
    double exponent = std::log(1e3) / 2;
    for (int k = outermost(1e-3); k > fading && k < size - 1 - fading; k += side) {
      const double floor = states_.floors[d_][k * axis_.x.size() / size];
      exponent += std::sqrt(2 * std::max(floor - energy, 0.0)) * std::abs(x_[k + side] - x_[k]);
      if (exponent > decay || k == faded) return x_[k];
    }
    const int last = side < 0 ? fading : size - 1 - fading;
    if (exponent > 0.8 * decay || density_[last] < std::exp(-1.6 * decay) * peak)
      return x_[last + side * kLooks];
    grows = true;
    return x_[last] + side * (x_[size - 1] - x_[0]) / (density_[last] < 1e-8 * peak ? 8 : 2);
  }

  const OneBodyProblem& problem_;
  const OneBodyStates& states_;
  const SplineAxis& axis_;
  int d_;
  VectorXd x_;
  AxisMatrices vital_;  // their densities
  ArrayXd density_;     // of the vital states
  ArrayXd detail_;      // one over the length on which the potential changes
  double defect_ = 0;
};

}  // namespace

OneBodyStates one_body_states(const OneBodyProblem& problem) {
  const int most_passes = 7 - problem.dim;
  std::vector<Wishes> wishes(problem.dim);
  for (int d = 0; d < problem.dim; ++d) wishes[d] = first_wishes(problem, d);
  for (int pass = 0;; ++pass) {
    OneBodyStates states = states_on(problem, axes_for(problem, wishes), pass == 0 ? 2 : 6);
    bool grows = false;
    double defect = 0;
    for (int d = 0; d < problem.dim; ++d) {
      const AxisReview review(problem, states, d);
      wishes[d] = review.wishes(grows);
      defect += review.defect();
    }
    states.error += defect;
    const bool has_settled = pass > 0 && !grows && defect < 3e-4 * states.spacing();
    if (has_settled || pass + 1 == most_passes) return states;
  }
}

}  // namespace driftwalk
