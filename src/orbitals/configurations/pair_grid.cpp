#include "orbitals/configurations/pair_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "orbitals/configurations/hermitian.hpp"
#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr std::size_t kMostPoints = 1100;
constexpr double kLeastShare = 1e-6;  // of the densest point's density

/// The potential between points of a grid with these steps.
class GridPotential {
 public:
  GridPotential(const PairForce& force, const Place& steps, int dim)
      : force_(force), steps_(steps), dim_(dim) {
    const double finest = *std::min_element(steps.begin(), steps.begin() + dim);
    wall_ = 30 / (finest * finest);
  }

  /// A pair cannot feel more than the wall, which its kinetic energy on the grid would reach.
  std::vector<double> at(const std::vector<double>& distances) const {
    std::vector<double> values = force_.potential(distances);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] = distances[k] < force_.core ? wall_ : std::clamp(values[k], -wall_, wall_);
    return values;
  }

  /// That within one point, with which the grid gets a narrow Gaussian's integral right.
  double within() const {
    constexpr int kReach = 8, kRadii = 160, kSide = 2 * kReach + 1;
    const auto bell = [](double square) { return std::exp(-square / 4); };
    const auto length = [&](const Place& u) {
      return std::hypot(u[0] * steps_[0], u[1] * steps_[1], u[2] * steps_[2]);
    };
    std::vector<double> distances, weights;
    const int directions = dim_ == 1 ? 1 : 64 * (dim_ - 1);
    const double sphere = dim_ == 1 ? 2 : 2 * std::numbers::pi * (dim_ - 1);
    for (int k = 0; k < directions; ++k) {
      const double z = dim_ == 3 ? (k + 0.5) / directions : 0, across = std::sqrt(1 - z * z);
      const double angle = 2 * std::numbers::pi * k * (dim_ == 3 ? std::numbers::phi : 1.0 / 64);
      const double unit = length({across * std::cos(angle), across * std::sin(angle), z});
      for (int j = 0; j < kRadii; ++j) {
        const double u = kReach * (j + 0.5) / kRadii;
        distances.push_back(u * unit);
        weights.push_back(sphere / directions * kReach / kRadii * std::pow(u, dim_ - 1) *
                          bell(u * u));
      }
    }
    for (int k = 0; k < static_cast<int>(std::pow(kSide, dim_)); ++k) {
      Place u{};
      for (int d = 0, rest = k; d < dim_; ++d, rest /= kSide) u[d] = rest % kSide - kReach;
      if (u == Place{}) continue;
      distances.push_back(length(u));
      weights.push_back(-bell(u[0] * u[0] + u[1] * u[1] + u[2] * u[2]));
    }
    const std::vector<double> values = at(distances);
    double sum = std::clamp(force_.contact / steps_[0], -wall_, wall_);
    for (std::size_t k = 0; k < values.size(); ++k) sum += weights[k] * values[k];
    return sum;
  }

 private:
  const PairForce& force_;
  Place steps_;
  int dim_;
  double wall_;
};

/// An even grid over where a density is, and orbitals on it.
struct EvenGrid {
  EvenGrid(const ProductBasis& basis, const AxisMatrices& densities, double coarseness) {
    const int dim = basis.dim;
    const double most = dim == 3 ? 36 : dim == 2 ? 200 : 2000;
    for (int d = 0; d < 3; ++d) {
      places[d] = VectorXd::Zero(1);
      functions[d] = basis.values(d);
      if (d >= dim) continue;
      const SplineAxis& axis = basis.axes[d];
      const VectorXd density = basis.marginal(d, densities[d]).cwiseQuotient(axis.weights);
      Eigen::Index low = 0, high = density.size() - 1;
      while (density[low] < kLeastShare * density.maxCoeff()) ++low;
      while (density[high] < kLeastShare * density.maxCoeff()) --high;
      const MatrixXd kinetic =
          basis.functions[d].transpose() * MatrixXd(axis.kinetic * basis.functions[d]);
      const double wave =
          std::sqrt(2 * kinetic.cwiseProduct(densities[d]).sum() / densities[d].trace());
      const double half = (axis.x[high] - axis.x[low]) / 2;
      steps[d] = std::max(coarseness * (0.1 + 0.22 * dim) / wave, 2 * half / most);
      const auto side = static_cast<int>(std::ceil(half / steps[d]));
      places[d] =
          VectorXd::LinSpaced(2 * side + 1, -side, side).array() * steps[d] + axis.x[low] + half;
      functions[d] = std::sqrt(steps[d]) * axis.at(places[d], basis.functions[d]);
    }
  }

  Place place(Eigen::Index k) const {
    return {places[0][k % places[0].size()], places[1][k / places[0].size() % places[1].size()],
            places[2][k / places[0].size() / places[1].size()]};
  }

  MatrixXd values(const ProductBasis& basis, const MatrixXd& orbitals) const {
    MatrixXd all(places[0].size() * places[1].size() * places[2].size(), orbitals.cols());
    for (int m = 0; m < all.cols(); ++m)
      all.col(m) = transformed(basis.spread(orbitals.col(m)), functions);
    return all;
  }

  Place steps{};
  std::array<VectorXd, 3> places;
  AxisMatrices functions;  // [place][function]
};

}  // namespace

PairGrid::PairGrid(const ProductBasis& basis, const MatrixXcd& orbitals, int vital,
                   const PairForce& force)
    : dim_(basis.dim) {
  MatrixXd parts(orbitals.rows(), 2 * orbitals.cols());
  parts << orbitals.real(), orbitals.imag();
  VectorXd roots = VectorXd::Constant(orbitals.cols(), 0.2);
  roots.head(vital).setOnes();
  const VectorXd both = roots.replicate(2, 1);
  const AxisMatrices densities = basis.densities(parts * both.asDiagonal());
  for (const double coarseness : {1.0, 1.2, 1.45, 1.75}) {
    const EvenGrid grid(basis, densities, coarseness);
    const MatrixXd values = grid.values(basis, parts);
    const VectorXd density = MatrixXd(values * both.asDiagonal()).rowwise().squaredNorm();
    std::vector<double> sorted(density.begin(), density.end());
    std::ranges::sort(sorted, std::greater());
    // Images of a point stay together.
    const double cut = sorted.size() > kMostPoints ? 1.001 * sorted[kMostPoints] : 0;
    if (cut > 100 * kLeastShare * sorted[0] && coarseness < 1.5) continue;
    std::vector<int> kept;
    for (int k = 0; k < density.size(); ++k) {
      if (density[k] > std::max(cut, kLeastShare * sorted[0])) kept.push_back(k);
    }
    const MatrixXd own = values(kept, Eigen::all);
    values_ = complex_of(own.leftCols(orbitals.cols()), own.rightCols(orbitals.cols()));
    steps_ = grid.steps;
    for (const int k : kept) places_.push_back(grid.place(k));
    potential_ = kernel_of(force);
    return;
  }
}

MatrixXd PairGrid::kernel_of(const PairForce& force) const {
  const GridPotential potential(force, steps_, dim_);
  MatrixXd kernel = MatrixXd::Constant(values_.rows(), values_.rows(), potential.within());
  for (int k = 0; k < kernel.rows(); ++k) {
    const Place& x = places_[k];
    std::vector<double> distances;
    for (const Place& y : std::span(places_).first(k))
      distances.push_back(std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]));
    const std::vector<double> row = potential.at(distances);
    for (int l = 0; l < k; ++l) kernel(k, l) = kernel(l, k) = row[l];
  }
  return kernel;
}

MatrixXcd PairGrid::field_of(const MatrixXcd& filled) const {
  const VectorXd field = potential_ * VectorXd(product_of(values_, filled).rowwise().squaredNorm());
  return product_of(values_.adjoint(), field.asDiagonal() * values_);
}

/// The density a* b is the conjugate of b* a, so only those with a ≤ b are formed.
MatrixXcd PairGrid::pairs_of(const MatrixXcd& columns) const {
  const MatrixXcd values = product_of(values_, columns);
  const Eigen::Index size = values.cols(), half = size * (size + 1) / 2;
  const bool is_complex = (values.imag().array() != 0).any();
  const auto real_place = [](Eigen::Index a, Eigen::Index b) {
    return std::max(a, b) * (std::max(a, b) + 1) / 2 + std::min(a, b);
  };
  MatrixXd densities(values.rows(), is_complex ? 2 * half : half);
  for (int b = 0; b < size; ++b) {
    for (int a = 0; a <= b; ++a) {
      const Eigen::VectorXcd density = values.col(a).conjugate().cwiseProduct(values.col(b));
      densities.col(real_place(a, b)) = density.real();
      if (is_complex) densities.col(half + real_place(a, b)) = density.imag();
    }
  }
  const MatrixXd fields = potential_ * densities;
  allow_interruption();
  const MatrixXd energies = densities.transpose() * fields;
  MatrixXcd pairs(size * size, size * size);
  for (Eigen::Index q = 0; q < pairs.cols(); ++q) {
    for (Eigen::Index p = 0; p < pairs.rows(); ++p) {
      const Eigen::Index one = real_place(p % size, p / size), two = real_place(q % size, q / size);
      pairs(p, q) = energies(one, two);
      if (!is_complex) continue;
      const double first = p % size <= p / size ? 1 : -1, second = q % size <= q / size ? 1 : -1;
      pairs(p, q) +=
          std::complex(-first * second * energies(half + one, half + two),
                       first * energies(half + one, two) + second * energies(one, half + two));
    }
  }
  return pairs;
}

}  // namespace driftwalk
