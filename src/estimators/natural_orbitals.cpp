#include "estimators/natural_orbitals.hpp"

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include "estimators/periodic.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;

constexpr int kMomentumBins = 60;
constexpr std::size_t kMostOccupations = 100;

Estimate mean_of_batches(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double square = 0;
  for (const double value : values) square += std::pow(value - mean, 2);
  return {mean, std::sqrt(square / (count * (count - 1)))};
}

MatrixXd from_triangle(const double* triangle, int size, double sign) {
  MatrixXd matrix(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b <= a; ++b) matrix(b, a) = sign * (matrix(a, b) = *triangle++);
  }
  return matrix;
}

/// Its columns are orthonormal combinations of the basis.
MatrixXd orthonormal_combinations(const CloudBasis& basis) {
  if (basis.waves()) return MatrixXd::Identity(basis.size(), basis.size());
  const std::vector<double> overlaps = basis.overlaps();
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(
      MatrixXd(Eigen::Map<const MatrixXd>(overlaps.data(), basis.size(), basis.size())));
  const Eigen::Index count = (solver.eigenvalues().array() > 1e-5).count();
  MatrixXd combinations = solver.eigenvectors().rightCols(count);
  for (Eigen::Index k = 0; k < count; ++k)
    combinations.col(k) /= std::sqrt(solver.eigenvalues().tail(count)[k]);
  return combinations;
}

MatrixXd mean_of_matrices(const std::vector<MatrixXd>& matrices) {
  MatrixXd sum = matrices[0];
  for (std::size_t b = 1; b < matrices.size(); ++b) sum += matrices[b];
  return sum / static_cast<double>(matrices.size());
}

/// Each batch's matrix in an orthonormal basis. A complex one becomes a real one of twice the size,
/// which has each eigenvalue twice.
///
/// The draws of r' estimate the overlaps as S and not as 1, and so the matrix as about ρ S. Taking
/// that off leaves no noise at all where the orbitals are exact.
std::vector<MatrixXd> matrices_of(const DensityMatrix& matrix, const DensityBatches& batches) {
  const DensityLayout& layout = matrix.layout();
  const MatrixXd combinations = orthonormal_combinations(matrix.basis());
  const MatrixXd transposed = combinations.transpose();
  const Eigen::Index size = combinations.cols(), copies = layout.is_complex ? 2 : 1;
  std::vector<MatrixXd> densities, surpluses;
  for (const std::vector<double>& batch : batches) {
    const auto part = [&](std::size_t first, double sign) -> MatrixXd {
      return transposed *
             MatrixXd(from_triangle(&batch[first], layout.functions, sign) * combinations);
    };
    MatrixXd& density = densities.emplace_back(MatrixXd::Zero(copies * size, copies * size));
    MatrixXd& surplus = surpluses.emplace_back(density);
    density.topLeftCorner(size, size) = part(layout.real(), 1);
    surplus.topLeftCorner(size, size) = part(layout.overlap(), 1) - MatrixXd::Identity(size, size);
    if (!layout.is_complex) continue;
    density.bottomRightCorner(size, size) = density.topLeftCorner(size, size);
    surplus.bottomRightCorner(size, size) = surplus.topLeftCorner(size, size);
    density.bottomLeftCorner(size, size) = part(layout.imaginary(), -1);
    density.topRightCorner(size, size) = -density.bottomLeftCorner(size, size);
  }
  const MatrixXd mean = mean_of_matrices(densities);
  const auto count = static_cast<double>(batches.size());
  for (std::size_t b = 0; b < batches.size(); ++b) {
    // The ρ of the other batches, whose noise is unrelated.
    const MatrixXd others = (count * mean - densities[b]) / (count - 1);
    surpluses[b] = others * surpluses[b];
  }
  for (std::size_t b = 0; b < batches.size(); ++b)
    densities[b] -= (surpluses[b] + surpluses[b].transpose()) / 2;
  return densities;
}

/// Noise pushes eigenvalues apart. With orbitals from the other batches it draws them together by
/// as much, so the mean of the two is right to second order, and their difference bounds what is
/// left.
std::vector<Estimate> occupations_of(const std::vector<MatrixXd>& matrices, int copies) {
  const MatrixXd mean = mean_of_matrices(matrices);
  const auto count = static_cast<double>(matrices.size());
  const Eigen::Index size = mean.rows();
  std::vector<std::vector<double>> crossed(size / copies, std::vector(matrices.size(), 0.0));
  for (std::size_t b = 0; b < matrices.size(); ++b) {
    const MatrixXd orbitals =
        Eigen::SelfAdjointEigenSolver<MatrixXd>(MatrixXd(count * mean - matrices[b]))
            .eigenvectors();
    const MatrixXd applied = matrices[b] * orbitals;
    for (Eigen::Index k = 0; k < size; ++k)
      crossed[(size - 1 - k) / copies][b] += orbitals.col(k).dot(applied.col(k)) / copies;
  }
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(mean);
  // Noise alone gives as many negative eigenvalues as positive ones.
  const double noise = std::max(-1.5 * solver.eigenvalues()[0], 1e-6);
  std::vector<Estimate> occupations;
  for (std::size_t k = 0; k < std::min(crossed.size(), kMostOccupations); ++k) {
    const double plain = solver.eigenvalues()[size - 1 - copies * static_cast<Eigen::Index>(k)];
    if (k > 0 && !(plain > noise)) break;
    const Estimate other = mean_of_batches(crossed[k]);
    occupations.push_back(
        {(plain + other.mean) / 2, std::hypot(other.error, (plain - other.mean) / 2)});
  }
  std::ranges::stable_sort(occupations, std::greater(), &Estimate::mean);
  return occupations;
}

/// The mean of cos(k · s) over a ball of momenta, for x = |s| times its radius.
double mean_wave(double x, int dim) {
  if (x < 1e-2) return 1 - x * x / (2 * dim + 4);
  if (dim == 2) return 2 * ::j1(x) / x;
  return dim == 1 ? std::sin(x) / x : 3 * (std::sin(x) - x * std::cos(x)) / (x * x * x);
}

Distribution momenta_of(const Model& model, const DensityMatrix& matrix,
                        const DensityBatches& batches) {
  const DensityLayout& layout = matrix.layout();
  const double unit = model.particles / std::pow(2 * std::numbers::pi, model.dim);
  Distribution momenta{.axes = 1, .edges = {0}, .name = "momentum_distribution"};
  for (int k = 1; k <= kMomentumBins; ++k) {
    const double low = momenta.edges.back(), high = matrix.highest_momentum() * k / kMomentumBins;
    const double inner = std::pow(low / high, model.dim);
    std::vector<double> values(batches.size());
    for (int node = 0; node < layout.distances; ++node) {
      const double s = node * layout.spacing;
      const double wave =
          (mean_wave(high * s, model.dim) - inner * mean_wave(low * s, model.dim)) / (1 - inner);
      for (std::size_t b = 0; b < batches.size(); ++b) values[b] += unit * wave * batches[b][node];
    }
    momenta.edges.push_back(high);
    momenta.values.push_back(mean_of_batches(values));
  }
  return momenta;
}

/// The particles in each wave of a box, averaged over the waves of one length.
Distribution occupied_waves(const Model& model, const WaveBasis& basis,
                            const std::vector<MatrixXd>& matrices) {
  const Place& twist = box_of(model).twist;
  std::map<float, std::vector<std::vector<double>>> by_length;  // [wave][batch]
  const auto add = [&](const Place& wave, int cosine, int sine, double sign) {
    const Place k = displaced(twist, sign, wave);
    std::vector<double>& shares =
        by_length[static_cast<float>(std::sqrt(inner(k, k)))].emplace_back();
    for (const MatrixXd& m : matrices) {
      const double current = m.rows() > basis.size() ? m(basis.size() + sine, cosine) : 0;
      shares.push_back((m(cosine, cosine) + m(sine, sine)) / 2 - sign * current);
    }
  };
  add({}, 0, 0, 0);
  for (int k = 0; k < std::ssize(basis.vectors()); ++k) {
    for (const double sign : {1, -1}) add(basis.vectors()[k], 1 + 2 * k, 2 + 2 * k, sign);
  }
  std::vector<double> lengths;
  std::vector<Estimate> values;
  for (const auto& [length, waves] : by_length) {
    std::vector<double> means(matrices.size());
    for (const std::vector<double>& shares : waves) {
      for (std::size_t b = 0; b < means.size(); ++b)
        means[b] += model.particles * shares[b] / static_cast<double>(waves.size());
    }
    lengths.push_back(length);
    values.push_back(mean_of_batches(means));
  }
  Distribution momenta = over_wave_numbers(lengths);
  momenta.values = values;
  momenta.name = "momentum_distribution";
  return momenta;
}

}  // namespace

DensityResult density_result(const Model& model, const DensityMatrix& matrix,
                             const DensityBatches& batches) {
  const std::vector<MatrixXd> matrices = matrices_of(matrix, batches);
  const int copies = matrix.layout().is_complex ? 2 : 1;
  std::vector<double> traces;
  traces.reserve(matrices.size());
  for (const MatrixXd& each : matrices) traces.push_back(each.trace() / copies);
  const std::optional<WaveBasis>& waves = matrix.basis().waves();
  DensityResult result{
      occupations_of(matrices, copies),
      mean_of_batches(traces),
      static_cast<int>(matrices[0].rows()) / copies,
      waves ? occupied_waves(model, *waves, matrices) : momenta_of(model, matrix, batches),
      {}};
  if (result.trace.mean + 4 * result.trace.error < 0.95) {
    result.warning = fmt::format(
        "the basis of the density matrix holds only {:.0f}% of the particles, so the natural "
        "occupations are lower bounds and may be far too small",
        100 * result.trace.mean);
  }
  return result;
}

DensityBatches shifted_by(DensityBatches a, double scale, const DensityBatches& b,
                          const DensityBatches& c) {
  for (std::size_t batch = 0; batch < a.size(); ++batch) {
    for (std::size_t k = 0; k < a[batch].size(); ++k)
      a[batch][k] += scale * (b[batch][k] - c[batch][k]);
  }
  return a;
}

}  // namespace driftwalk
