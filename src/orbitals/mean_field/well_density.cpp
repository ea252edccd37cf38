#include "orbitals/mean_field/well_density.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "orbitals/mean_field/potential_values.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

std::span<const double> span_of(const VectorXd& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}

}  // namespace

Cloud cloud_in(const ProductBasis& basis, const MatrixXd& orbitals) {
  const AxisMatrices densities = basis.densities(orbitals);
  Cloud cloud;
  for (int d = 0; d < basis.dim; ++d) {
    const SplineAxis& axis = basis.axes[d];
    const VectorXd shares = basis.marginal(d, densities[d]) / densities[d].trace();
    cloud.centre[d] = shares.dot(axis.x);
    cloud.widths[d] =
        std::sqrt((shares.array() * (axis.x.array() - cloud.centre[d]).square()).sum());
    cloud.filled[d] =
        0.5 * std::numbers::inv_sqrtpi / shares.dot(shares.cwiseQuotient(axis.weights));
  }
  return cloud;
}

/// Draws from the product of the marginals, and keeps them as the true density says.
std::vector<Place> places_in(const ProductBasis& basis, const MatrixXd& orbitals,
                             std::span<const WellSite> wells, const VectorXd& populations) {
  constexpr int kDraws = 4096, kKept = 1024;
  const AxisMatrices densities = basis.densities(orbitals);
  std::vector<Place> candidates(kDraws);
  MatrixXd products = MatrixXd::Ones(kDraws, std::ssize(basis.products));
  VectorXd weights = VectorXd::Ones(kDraws);
  for (int d = 0; d < basis.dim; ++d) {
    allow_interruption();
    const VectorXd shares = basis.marginal(d, densities[d]);
    const std::vector<std::size_t> draws = even_draws(span_of(shares), kDraws);
    std::vector<int> points(kDraws);
    for (int k = 0; k < kDraws; ++k) {
      const int point = points[k] =
          static_cast<int>(draws[d == 0 ? k : static_cast<int>(kDraws * spread_point(k)[d])]);
      candidates[k][d] = basis.axes[d].x[point];
      weights[k] *= basis.axes[d].weights[point] / shares[point];
    }
    const MatrixXd values = basis.values(d)(points, Eigen::all);
    for (int p = 0; p < products.cols(); ++p)
      products.col(p).array() *= values.col(basis.products[p][d]).array();
  }
  weights.array() *= MatrixXd(products * orbitals).rowwise().squaredNorm().array();

  std::vector<Place> places;
  for (int a = 0; a < std::ssize(wells); ++a) {
    VectorXd own = weights;
    for (int k = 0; k < kDraws; ++k)
      own[k] *= well_of(wells, candidates[k], basis.dim) == a ? 1 : 0;
    const auto count = static_cast<int>(std::lround(kKept * populations[a] / populations.sum()));
    if (count <= 0 || own.sum() == 0) continue;
    for (const std::size_t k : even_draws(span_of(own), count)) places.push_back(candidates[k]);
  }
  return places;
}

}  // namespace driftwalk
