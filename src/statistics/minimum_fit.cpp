#include "statistics/minimum_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace driftwalk {
namespace {

/// A least-squares polynomial in 1 - centre/R, which a binding curve follows much farther than one
/// in R (Simons, Parr and Finlan, J. Chem. Phys. 59, 3229).
class CurveFit {
 public:
  CurveFit(const std::vector<CurvePoint>& points, double centre, int degree)
      : centre_(centre), coefficients_(degree + 1) {
    // Each row is one power at the points, followed by its coefficients. They are made orthonormal.
    const std::size_t count = points.size(), terms = coefficients_.size();
    std::vector<std::vector<double>> rows(terms, std::vector<double>(count + terms));
    std::vector<double> rest(count + terms);
    for (std::size_t i = 0; i < count; ++i) {
      const auto& [distance, energy] = points[i];
      for (std::size_t k = 0; k < terms; ++k)
        rows[k][i] = std::pow(variable(distance), k) / energy.error;
      rest[i] = (energy.mean - points[0].energy.mean) / energy.error;
    }
    const auto dot = [&](const auto& a, const auto& b) {
      return std::inner_product(a.begin(), a.begin() + std::ssize(points), b.begin(), 0.0);
    };
    const auto remove = [&](const auto& unit, auto& from) {
      const double share = dot(unit, from);
      for (std::size_t i = 0; i < from.size(); ++i) from[i] -= share * unit[i];
    };
    for (std::size_t k = 0; k < terms; ++k) {
      rows[k][count + k] = 1;
      for (std::size_t j = 0; j < k; ++j) remove(rows[j], rows[k]);
      const double size = std::sqrt(dot(rows[k], rows[k]));
      for (double& value : rows[k]) value /= size;
      remove(rows[k], rest);
    }
    for (std::size_t k = 0; k < terms; ++k) coefficients_[k] = -rest[count + k];
    coefficients_[0] += points[0].energy.mean;
    chi_square_ = dot(rest, rest);
  }

  double chi_square() const { return chi_square_; }

  /// The distance, the energy and the curvature; NaN if Newton's method finds no minimum.
  std::array<double, 3> minimum() const {
    double u = 0;
    for (int k = 0; k < 50; ++k) u -= derivative(u, 1) / derivative(u, 2);
    if (!(derivative(u, 2) > 0 && u < 1 && std::abs(derivative(u, 1)) < 1e-9 * derivative(u, 2)))
      return {NAN, NAN, NAN};
    const double distance = centre_ / (1 - u);
    return {distance, derivative(u, 0), derivative(u, 2) * std::pow((1 - u) / distance, 2)};
  }

 private:
  double variable(double distance) const { return 1 - centre_ / distance; }

  double derivative(double u, int order) const {
    double sum = 0;
    for (int k = static_cast<int>(coefficients_.size()) - 1; k >= order; --k)
      sum = sum * u + coefficients_[k] * (order > 0 ? k : 1) * (order > 1 ? k - 1 : 1);
    return sum;
  }

  double centre_;
  std::vector<double> coefficients_;
  double chi_square_;
};

}  // namespace

std::optional<CurveMinimum> fit_minimum(std::vector<CurvePoint> points) {
  std::erase_if(points, [](const CurvePoint& point) { return point.distance <= 0; });
  if (points.size() < 3) return {};
  const double centre = std::ranges::min(points, {}, [](const CurvePoint& point) {
                          return point.energy.mean;
                        }).distance;
  const auto [nearest, farthest] = std::ranges::minmax(points, {}, &CurvePoint::distance);
  if (centre == nearest.distance || centre == farthest.distance) return {};
  for (CurvePoint& point : points)
    point.energy.error = std::max(point.energy.error, 1e-10 * std::abs(point.energy.mean) + 1e-30);
  std::ranges::sort(points, {}, [&](const CurvePoint& point) {
    return std::abs(std::log(point.distance / centre));
  });

  // The degree rises until it suits the points. If even the highest does not, the farthest goes.
  constexpr int kHighestDegree = 5;
  int degree = points.size() < 5 ? 2 : 3;
  const auto freedom = [&] { return static_cast<double>(points.size()) - degree - 1; };
  while (freedom() > 1 &&
         CurveFit(points, centre, degree).chi_square() > freedom() + 2 * std::sqrt(2 * freedom())) {
    if (degree < kHighestDegree)
      ++degree;
    else
      points.pop_back();
  }

  const CurveFit fit(points, centre, degree);
  const std::array<double, 3> best = fit.minimum();
  std::array<double, 3> variances{};
  const double scatter = freedom() > 0 ? std::max(fit.chi_square() / freedom(), 1.0) : 1;
  for (CurvePoint& point : points) {
    constexpr double kNudge = 0.01;
    const double mean = point.energy.mean;
    point.energy.mean += kNudge * point.energy.error;
    const std::array<double, 3> moved = CurveFit(points, centre, degree).minimum();
    for (int k = 0; k < 3; ++k)
      variances[k] += scatter * std::pow((moved[k] - best[k]) / kNudge, 2);
    point.energy.mean = mean;
  }
  // Odd and even terms move different results, so the next two degrees count. Three points say
  // nothing of the form, and a cubic term as large as the square one stands in.
  const double span = std::abs(std::log(points.back().distance / centre));
  std::array<double, 3> doubts{};
  if (freedom() == 0)
    doubts = {best[0] * span * span / 2, best[2] * centre * centre * std::pow(span, 3) / 5,
              best[2] * span};
  for (const int other : {degree + 1, freedom() > 1 ? degree + 2 : std::max(degree - 1, 2)}) {
    if (other >= std::ssize(points)) continue;
    const std::array<double, 3> moved = CurveFit(points, centre, other).minimum();
    const double share = other < degree ? 0.3 : 1;  // the next term is smaller than the last
    for (int k = 0; k < 3; ++k)
      doubts[k] = std::fmax(doubts[k], share * std::abs(moved[k] - best[k]));
  }
  const auto estimate = [&](int k) {
    return Estimate{best[k], std::hypot(std::sqrt(variances[k]), doubts[k])};
  };
  const CurveMinimum found{estimate(0), estimate(1), estimate(2), static_cast<int>(points.size())};
  if (found.curvature.mean > found.curvature.error && best[0] > nearest.distance &&
      best[0] < farthest.distance)
    return found;
  return {};
}

}  // namespace driftwalk
