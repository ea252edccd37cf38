#include "orbitals/mean_field/spline_axis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Gauss-Legendre: the points and weights in each interval, one interval after another.
std::pair<VectorXd, VectorXd> gauss_rule(const std::vector<double>& knots, int points) {
  using Rule = std::vector<std::array<double, 2>>;  // on [-1, 1]
  const double inner = std::sqrt(5 - 2 * std::sqrt(10.0 / 7)) / 3;
  const double outer = std::sqrt(5 + 2 * std::sqrt(10.0 / 7)) / 3;
  const double heavy = (322 + 13 * std::sqrt(70)) / 900, light = (322 - 13 * std::sqrt(70)) / 900;
  const Rule rule =
      points == 2 ? Rule{{-1 / std::sqrt(3), 1}, {1 / std::sqrt(3), 1}}
      : points == 3
          ? Rule{{-std::sqrt(0.6), 5.0 / 9}, {0, 8.0 / 9}, {std::sqrt(0.6), 5.0 / 9}}
          : Rule{
                {-outer, light}, {-inner, heavy}, {0, 128.0 / 225}, {inner, heavy}, {outer, light}};
  VectorXd x((std::ssize(knots) - 1) * points), weights(x.size());
  for (int k = 0; k < x.size(); ++k) {
    const double half = (knots[k / points + 1] - knots[k / points]) / 2;
    x[k] = knots[k / points] + half * (1 + rule[k % points][0]);
    weights[k] = half * rule[k % points][1];
  }
  return {x, weights};
}

/// The recursion of Cox and de Boor, on polynomials.
SplinePiece piece_of(const std::vector<double>& knots, int spline, int degree, int interval) {
  SplinePiece piece{};
  if (interval < spline || interval > spline + degree) return piece;
  if (degree == 0) return {1};
  const auto add = [&](int lower, double zero, double one) {  // times the line through those two
    const SplinePiece factor = piece_of(knots, lower, degree - 1, interval);
    for (int p = 0; p < degree; ++p) {
      piece[p] += factor[p] * (knots[interval] - zero) / (one - zero);
      piece[p + 1] += factor[p] / (one - zero);
    }
  };
  add(spline, knots[spline], knots[spline + degree]);
  add(spline + 1, knots[spline + degree + 1], knots[spline + 1]);
  return piece;
}

double derivative_of(SplinePiece piece, double t, int order) {
  double factorial = 1;
  for (int pass = 0; pass <= order; ++pass) {
    factorial *= std::max(pass, 1);
    for (auto p = std::ssize(piece) - 2; p >= pass; --p) piece[p] += t * piece[p + 1];
  }
  return factorial * piece[order];
}

}  // namespace

SplineAxis::SplineAxis()
    : x(VectorXd::Zero(1)),
      weights(VectorXd::Ones(1)),
      values(MatrixXd::Ones(1, 1)),
      kinetic(MatrixXd::Zero(1, 1)) {}

SplineAxis::SplineAxis(std::vector<double> interval_ends, int points)
    : knots(std::move(interval_ends)), pieces_(knots.size() - 1) {
  const int size = intervals() - kDegree;
  for (int spline = 0; spline < size; ++spline) {
    for (int k = 0; k <= kDegree; ++k)
      pieces_[spline + k][kDegree - k] = piece_of(knots, spline, kDegree, spline + k);
  }
  const MatrixXd each = MatrixXd::Identity(size, size);
  std::tie(x, weights) = gauss_rule(knots, points);
  values = at(x, each);
  const auto [fine, fine_weights] = gauss_rule(knots, kDegree);
  const MatrixXd slopes = fine_weights.cwiseSqrt().asDiagonal() * at(fine, each, 1);
  kinetic = slopes.transpose() * slopes / 2;
}

MatrixXd SplineAxis::at(const VectorXd& places, const MatrixXd& combinations, int order) const {
  const MatrixXd rows = combinations.transpose();
  MatrixXd result = MatrixXd::Zero(rows.rows(), places.size());
  for (int k = 0; k < places.size(); ++k) {
    const auto interval = std::ranges::upper_bound(knots, places[k]) - knots.begin() - 1;
    for (int j = 0; j <= kDegree && interval >= 0 && interval < intervals(); ++j) {
      const auto spline = interval - kDegree + j;
      if (spline < 0 || spline >= rows.cols()) continue;
      result.col(k) += derivative_of(pieces_[interval][j], places[k] - knots[interval], order) *
                       rows.col(spline);
    }
  }
  return result.transpose();
}

AxisFunctions SplineAxis::functions(const MatrixXd& combinations) const {
  AxisFunctions result{.functions = {}, .knots = knots};
  result.pieces.assign(intervals(), std::vector<SplinePiece>(combinations.cols()));
  const VectorXd starts = Eigen::Map<const VectorXd>(knots.data(), intervals());
  double factorial = 1;
  for (int order = 0; order <= kDegree; factorial *= ++order) {
    const MatrixXd derivatives = at(starts, combinations, order);
    for (int k = 0; k < derivatives.size(); ++k)
      result.pieces[k % intervals()][k / intervals()][order] = derivatives(k) / factorial;
  }
  return result;
}

}  // namespace driftwalk
