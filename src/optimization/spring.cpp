#include "optimization/spring.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "optimization/node_weight.hpp"

namespace driftwalk {
namespace {

using FloatRow = Eigen::Map<Eigen::ArrayXf>;

/// Sets each row to √weight (O - mean) unit.
void standardize(Batch& batch, const std::vector<double>& weights, std::span<const float> units) {
  const auto size = std::ssize(units);
  const Eigen::Map<const Eigen::ArrayXf> unit(units.data(), size);
  for (int part = 0; part < batch.parts; ++part) {
    const auto row = [&](std::size_t sample) {
      return FloatRow(batch.slopes.row(sample * batch.parts + part), size);
    };
    Eigen::ArrayXf mean = Eigen::ArrayXf::Zero(size);
    for (std::size_t s = 0; s < weights.size(); ++s)
      mean += static_cast<float>(weights[s]) * row(s);
    for (std::size_t s = 0; s < weights.size(); ++s)
      row(s) = (row(s) - mean) * unit * static_cast<float>(std::sqrt(weights[s]));
  }
}

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace

TamedEnergies::TamedEnergies(const Batch& batch, int particles, bool moves_nodes)
    : weights(batch.steepness.size(), 1), deviations(batch.energies) {
  constexpr double kClip = 8;  // mean absolute deviations
  const auto is_finite = [](double value) { return std::isfinite(value); };
  if (!std::ranges::all_of(deviations, is_finite) ||
      !std::ranges::all_of(batch.steepness, is_finite)) {
    spread = NAN;
    return;
  }
  const double usual = median_of(batch.steepness);
  for (std::size_t s = 0; moves_nodes && s < weights.size(); ++s)
    weights[s] = node_weight(batch.steepness[s], usual, particles);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= total;

  std::vector<double> real(weights.size());
  for (std::size_t s = 0; s < real.size(); ++s) real[s] = deviations[s * batch.parts];
  const double middle = median_of(real);
  for (double& value : real) value = std::abs(value - middle);
  spread = median_of(real);

  for (int part = 0; part < batch.parts; ++part) {
    const auto mean_of = [&](const auto& function) {
      double sum = 0;
      for (std::size_t s = 0; s < weights.size(); ++s)
        sum += weights[s] * function(deviations[s * batch.parts + part]);
      return sum;
    };
    const double centre = mean_of([](double e) { return e; });
    if (part == 0) energy = centre;
    const double limit = kClip * mean_of([&](double e) { return std::abs(e - centre); });
    const double mean =
        mean_of([&](double& e) { return e = std::clamp(e - centre, -limit, limit); });
    variance += mean_of([&](double& e) { return std::pow(e -= mean, 2); });
  }
}

bool update_direction(Batch& batch, const TamedEnergies& energies, std::span<const float> units,
                      const GramShare& share, std::vector<float>& direction) {
  const int rows = batch.rows(), padded = batch.slopes.padded_rows();
  const auto size = std::ssize(units);
  standardize(batch, energies.weights, units);
  FloatRow carried(batch.slopes.row(rows), size);
  carried = static_cast<float>(kSpringMomentum) * FloatRow(direction.data(), size);

  // Eigen reads the kernel's lower triangle as an upper one.
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(padded, padded);
  const std::span products(gram.data(), static_cast<std::size_t>(gram.size()));
  share.kernel(batch.slopes, share.rank, share.ranks, products);
  share.pool(products);

  Eigen::VectorXd residual(rows);
  for (int r = 0; r < rows; ++r) {
    residual[r] =
        -std::sqrt(energies.weights[r / batch.parts]) * energies.deviations[r] - gram(r, rows);
  }
  // The products are rounded to floats, which the damping must outweigh.
  Eigen::MatrixXd system = gram.topLeftCorner(rows, rows).transpose();
  system.diagonal().array() += std::max(kSpringDamping, 1e-6 * system.trace());
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factors(system);
  const Eigen::VectorXd amounts = factors.solve(residual);
  if (factors.info() != Eigen::Success || !amounts.allFinite()) return false;

  for (int r = 0; r < rows; ++r)
    carried += static_cast<float>(amounts[r]) * FloatRow(batch.slopes.row(r), size);
  FloatRow(direction.data(), size) = carried;
  return true;
}

}  // namespace driftwalk
