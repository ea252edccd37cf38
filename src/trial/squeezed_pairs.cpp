#include "trial/squeezed_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/cloud.hpp"

#include "system/two_body.hpp"

namespace driftwalk {
namespace {

constexpr double kLeastFlattening = 6;  // of the widths

/// The standard deviations of a pair's separation along the thin axes.
std::vector<double> thin_widths(const Place& widths, int dim) {
  const double widest = *std::max_element(widths.begin(), widths.begin() + dim);
  std::vector<double> thin;
  for (int d = 0; d < dim; ++d) {
    if (kLeastFlattening * widths[d] <= widest) thin.push_back(std::numbers::sqrt2 * widths[d]);
  }
  return thin;
}

/// Averages a function of the distance over a pair's Gaussian separation along the thin axes.
class ThinAverage {
 public:
  explicit ThinAverage(const std::vector<double>& widths) {
    constexpr int kAngles = 16;
    const auto [least, most] = std::ranges::minmax(widths);
    for (int k = 0; k < 5 * std::log(9e8 * most / least); ++k) {
      const double y = 1e-8 * least * std::exp(k / 5.0);
      double density = 0;
      for (int a = 0; a < kAngles; ++a) {
        const double angle = std::numbers::pi / 2 * (a + 0.5) / kAngles;
        density += std::exp(-std::pow(y * std::cos(angle) / widths.front(), 2) / 2 -
                            std::pow(y * std::sin(angle) / widths.back(), 2) / 2);
      }
      squares_.push_back(y * y);
      weights_.push_back(density * std::pow(y, widths.size()));
    }
    const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    for (double& weight : weights_) weight /= sum;
  }

  template <class Function>
  double operator()(double along, const Function& function) const {
    double sum = 0;
    for (std::size_t k = 0; k < squares_.size(); ++k)
      sum += weights_[k] * function(std::sqrt(along * along + squares_[k]));
    return sum;
  }

 private:
  std::vector<double> squares_;
  std::vector<double> weights_;
};

}  // namespace

/// The first function is the cusp's. The second solves the two-body problem along the wide axes,
/// with the repulsion averaged over the thin ones, less that average of the first.
PairShapes squeezed_pairs(const Model& model) {
  const Cloud cloud = model.cloud();
  const std::vector<double> thin = thin_widths(cloud.filled, model.dim);
  const ThinAverage average(thin);
  const int wide = wide_axes(model);
  const double thickness = std::ranges::min(thin);
  PairShapes shapes{{{{1, 1, 1}, {}}, {}}, {}, !model.is_fermionic()};
  double omega = 1;
  for (int d = 0; d < model.dim; ++d) {
    if (std::numbers::sqrt2 * cloud.filled[d] <= std::ranges::max(thin)) continue;
    shapes.functions[1].axes[d] = 1;
    omega *= std::pow(cloud.frequencies[d], 1.0 / wide);
  }
  const RadialSpline knots = RadialSpline::zero(thickness / 16, 256 / std::sqrt(omega));
  const auto repulsion = [&](std::vector<double> distances) {
    for (double& x : distances) x = average(x, [](double r) { return 1 / r; });
    return distances;
  };
  for (const bool is_like : pair_kinds(model)) {
    const int nodes = is_like ? 2 : 0;
    const double cusp = 1.0 / (model.dim - 1 + nodes);
    const auto core = [&](double r) { return -cusp * thickness * std::exp(-r / thickness); };
    shapes.functions[0].splines[is_like] = knots.through(core, cusp);
    RadialSpline& along = shapes.functions[1].splines[is_like];
    along = solve_two_body({wide + nodes, omega, repulsion}, knots).exponent;
    along.add(knots.through([&](double x) { return average(x, core); }), -1);

    shapes.add("strength", 1, is_like, along);
    shapes.add("square", 1, is_like,
               knots.through([&](double x) { return omega * x * x / (2 * model.particles); }));
    shapes.add_bends(1, is_like, spacing_of(model, shapes.functions[1].axes));
  }
  return shapes;
}

bool is_squeezed(const Model& model) {
  return model.force().is_coulomb && model.particles > 1 && !model.has_nuclei() &&
         wide_axes(model) < model.dim;
}

int wide_axes(const Model& model) {
  return model.dim - static_cast<int>(thin_widths(model.cloud().filled, model.dim).size());
}

}  // namespace driftwalk
