#include "statistics/histograms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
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

std::optional<std::string> pair_density_warning(const Distributions& distributions) {
  if (!distributions.is_none_held) return {};
  return fmt::format(
      "the pair density is left out, since no particle came near ({:.3g}, {:.3g}), where it holds "
      "one; start a job with --fixed-at where the density is high, or take more --samples",
      distributions.fixed_at[0], distributions.fixed_at[1]);
}

HistogramGrid::HistogramGrid(const HistogramShape& shape)
    : shape_(shape), map_bins_(shape.dim > 1 ? std::min(shape.bins, 64) : 0) {
  const int bins = shape.bins, map = map_bins_ * map_bins_;
  const bool has_spins = shape.up > 0 && shape.up < shape.particles;
  const int sizes[kEnd] = {bins,
                           bins,
                           map,
                           1,
                           shape.dim == 1 ? bins : 0,
                           has_spins ? bins : 0,
                           has_spins ? bins : 0,
                           has_spins && 2 * shape.up != shape.particles ? map : 0,
                           shape.particles > 1 ? map : 0,
                           1};
  for (int layer = 0; layer < kEnd; ++layer) start_[layer + 1] = start_[layer] + sizes[layer];
}

void HistogramGrid::count_place(Layer layer, double x, double y, double weight, int lane,
                                Lanes* counts) const {
  const double row = (x + shape_.range) * (map_bins_ / (2 * shape_.range));
  const double column = (y + shape_.range) * (map_bins_ / (2 * shape_.range));
  if (size_of(layer) == 0 || row < 0 || column < 0 || row >= map_bins_ || column >= map_bins_)
    return;
  counts[start_[layer] + static_cast<int>(row) * map_bins_ + static_cast<int>(column)][lane] +=
      weight;
}

void HistogramGrid::count_around_fixed(std::span<const Lanes> positions, int i, int lane,
                                       Lanes* counts) const {
  const auto place = [&](int k) {
    return std::complex(positions[k * shape_.dim][lane], positions[k * shape_.dim + 1][lane]);
  };
  const std::complex fixed(shape_.fixed_at[0], shape_.fixed_at[1]);
  std::complex<double> turn = 1;
  if (shape_.is_round && fixed != 0.0) {
    turn = std::conj(place(i)) * fixed;
    turn /= std::sqrt(std::norm(turn));
  }
  if (!(std::norm(place(i) * turn - fixed) < shape_.window * shape_.window)) return;
  ++counts[start_[kFixed]][lane];
  for (int j = 0; j < shape_.particles; ++j) {
    const std::complex other = place(j) * turn;
    if (j != i) count_place(kPairMap, other.real(), other.imag(), 1, lane, counts);
  }
}

void HistogramGrid::count(std::span<const Lanes> positions, std::vector<Lanes>& counts) const {
  counts.resize(size());
  const int dim = shape_.dim, bins = shape_.bins;
  const auto count_line = [&](Layer layer, double share, int l) {
    if (share >= 0 && share < 1 && size_of(layer) > 0)
      ++counts[start_[layer] + std::min(static_cast<int>(share * bins), bins - 1)][l];
  };
  const auto distances = [&](int i, int j, double unit) {
    Lanes result{};
    for (int d = 0; d < dim; ++d) {
      const Lanes& a = positions[i * dim + d];
      const Lanes b = j < 0 ? Lanes{} : positions[j * dim + d];
      for (int l = 0; l < kGroupSize; ++l) result[l] += (a[l] - b[l]) * (a[l] - b[l]);
    }
    for (double& value : result) value = std::sqrt(value) * (1 / unit);
    return result;
  };
  for (double& sweeps : counts[start_[kSweeps]]) ++sweeps;
  for (int i = 0; i < shape_.particles; ++i) {
    for (int j = 0; j < i; ++j) {
      const Lanes apart = distances(i, j, 2 * shape_.range);
      for (int l = 0; l < kGroupSize; ++l) count_line(kPairs, apart[l], l);
    }
    const Lanes radii = distances(i, -1, shape_.range);
    for (int l = 0; l < kGroupSize; ++l) {
      const double x = positions[i * dim][l];
      count_line(kRadial, radii[l], l);
      count_line(i < shape_.up ? kUp : kDown, radii[l], l);
      count_line(kLine, (x / shape_.range + 1) / 2, l);
      if (dim == 1) continue;
      count_place(kMap, x, positions[i * dim + 1][l], 1, l, counts.data());
      count_place(kSpinMap, x, positions[i * dim + 1][l], i < shape_.up ? 1 : -1, l, counts.data());
      count_around_fixed(positions, i, l, counts.data());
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

Distributions HistogramGrid::result(std::span<const double> sums, double chains,
                                    double sweeps) const {
  const auto mean = [&](int k) { return sums[2 * k] / chains; };
  // `measure` gives what the counts between two edges are divided by.
  const auto histogram = [&](Layer layer, double low, double high, const auto& measure) {
    const int bins = layer == kMap || layer >= kSpinMap ? map_bins_ : shape_.bins;
    const double times =
        layer < kSweeps ? sweeps : mean(start_[layer == kPairMap ? kFixed : kSweeps]);
    Histogram result;
    if (size_of(layer) == 0 || times == 0) return result;
    result.edges = even_edges(low, high, bins);
    for (int k = start_[layer], bin = 0; k < start_[layer + 1]; ++k, bin = (bin + 1) % bins) {
      const double unit = times * measure(result.edges[bin], result.edges[bin + 1]);
      const double variance = std::max(sums[2 * k + 1] / chains - mean(k) * mean(k), 0.0);
      result.values.push_back({mean(k) / unit, std::sqrt(variance / (chains - 1)) / unit});
    }
    return result;
  };
  const double range = shape_.range, pairs = shape_.particles * (shape_.particles - 1.0) / 2;
  const auto radial = [&](Layer layer) {
    return histogram(layer, 0, range, [&](double inner, double outer) {
      return ball_volume(shape_.dim, outer) - ball_volume(shape_.dim, inner);
    });
  };
  const auto map = [&](Layer layer) {
    return histogram(layer, -range, range, [](double a, double b) { return (b - a) * (b - a); });
  };
  Distributions result{radial(kRadial),
                       pairs == 0 ? Histogram()
                                  : histogram(kPairs, 0, 2 * range,
                                              [&](double a, double b) { return pairs * (b - a); }),
                       map(kMap),
                       histogram(kLine, -range, range, [](double a, double b) { return b - a; }),
                       radial(kUp),
                       radial(kDown),
                       map(kSpinMap),
                       map(kPairMap),
                       shape_.fixed_at,
                       1};
  result.is_none_held =
      size_of(kPairMap) > 0 && mean(start_[kSweeps]) > 0 && mean(start_[kFixed]) == 0;
  for (int k = 0; k < shape_.bins; ++k) result.outside -= mean(k) / sweeps / shape_.particles;
  return result;
}

}  // namespace driftwalk
