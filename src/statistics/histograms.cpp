#include "statistics/histograms.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace driftwalk {
namespace {

double ball_volume(int dim, double r) {
  using std::numbers::pi;
  return (dim == 1 ? 2 : dim == 2 ? pi : 4 * pi / 3) * std::pow(r, dim);
}

std::vector<double> even_edges(double first, double last, int bins) {
  std::vector<double> edges;
  for (int k = 0; k <= bins; ++k) edges.push_back(first + (last - first) * k / bins);
  return edges;
}

}  // namespace

HistogramGrid::HistogramGrid(int particles, int dim, int bins, double range)
    : particles_(particles),
      dim_(dim),
      bins_(bins),
      map_bins_(dim > 1 ? std::min(bins, 64) : 0),
      range_(range) {}

void HistogramGrid::count(std::span<const Lanes> positions, std::vector<Lanes>& counts) const {
  counts.resize(size());
  const auto count_distance = [&](int i, int j, double reach, Lanes* to) {
    Lanes square{};
    for (int d = 0; d < dim_; ++d) {
      const Lanes& a = positions[i * dim_ + d];
      const Lanes b = j < 0 ? Lanes{} : positions[j * dim_ + d];
      for (int l = 0; l < kGroupSize; ++l) square[l] += (a[l] - b[l]) * (a[l] - b[l]);
    }
    for (int l = 0; l < kGroupSize; ++l) {
      const double bin = std::sqrt(square[l]) * (bins_ / reach);
      if (bin < bins_) ++to[static_cast<int>(bin)][l];
    }
  };
  for (int i = 0; i < particles_; ++i) {
    count_distance(i, -1, range_, counts.data());
    for (int j = 0; j < i; ++j) count_distance(i, j, 2 * range_, counts.data() + bins_);
    for (int l = 0; dim_ > 1 && l < kGroupSize; ++l) {
      const double x = (positions[i * dim_][l] + range_) * (map_bins_ / (2 * range_));
      const double y = (positions[i * dim_ + 1][l] + range_) * (map_bins_ / (2 * range_));
      if (x < 0 || y < 0 || x >= map_bins_ || y >= map_bins_) continue;
      ++counts[2 * bins_ + static_cast<int>(x) * map_bins_ + static_cast<int>(y)][l];
    }
  }
}

void HistogramGrid::tally(const std::vector<Lanes>& counts, ExactSums& sums) {
  for (std::size_t k = 0; k < counts.size(); ++k) {
    double sum = 0, square = 0;
    for (const double count : counts[k]) {
      sum += count;
      square += count * count;
    }
    sums.add(2 * k, sum);
    sums.add(2 * k + 1, square);
  }
}

Distributions HistogramGrid::result(const ExactSums& tally, double chains, double sweeps) const {
  const std::vector<double> sums = tally.values();
  const auto density = [&](int k, double measure) {
    const double mean = sums[2 * k] / chains;
    const double variance = std::max(sums[2 * k + 1] / chains - mean * mean, 0.0);
    return Estimate{mean / sweeps / measure, std::sqrt(variance / (chains - 1)) / sweeps / measure};
  };
  Distributions result;
  const auto& radii = result.radial_density.edges = even_edges(0, range_, bins_);
  result.outside = 1;
  for (int k = 0; k < bins_; ++k) {
    const double shell = ball_volume(dim_, radii[k + 1]) - ball_volume(dim_, radii[k]);
    result.radial_density.values.push_back(density(k, shell));
    result.outside -= density(k, particles_).mean;
  }
  if (particles_ > 1) {
    const double pairs = particles_ * (particles_ - 1.0) / 2;
    result.pair_distance.edges = even_edges(0, 2 * range_, bins_);
    for (int k = 0; k < bins_; ++k) {
      result.pair_distance.values.push_back(density(bins_ + k, pairs * 2 * range_ / bins_));
    }
  }
  if (dim_ > 1) result.density_map.edges = even_edges(-range_, range_, map_bins_);
  for (int k = 0; k < map_bins_ * map_bins_; ++k) {
    const double area = std::pow(2 * range_ / map_bins_, 2);
    result.density_map.values.push_back(density(2 * bins_ + k, area));
  }
  return result;
}

}  // namespace driftwalk
