#include "orbitals/mean_field/oscillator_products.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "system/interruption.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Region = std::array<Extent, 3>;

/// Around the minima that are low enough to hold one of `count` states.
Region region_around(const std::vector<Minimum>& minima, int dim, int count) {
  const Minimum& best = minima[0];
  const double top = best.value + 2 * best.zero_point(dim) / dim * count;
  Region region{};
  for (int d = 0; d < dim; ++d) {
    region[d] = {best.place[d], best.place[d]};
    for (const Minimum& minimum : minima) {
      if (minimum.value > top) continue;
      region[d] = {std::min(region[d].low, minimum.place[d] - 2 * minimum.widths[d]),
                   std::max(region[d].high, minimum.place[d] + 2 * minimum.widths[d])};
    }
  }
  return region;
}

/// An axis's share of the potential: its soft minimum over the other coordinates.
Profile share_of_axis(const PotentialAt& potential, int dim, const Region& region, int axis,
                      double softness) {
  const int points = dim == 2 ? 200 : 24;
  std::vector<Place> across{Place{}};
  for (int d = 0; d < dim; ++d) {
    if (d == axis) continue;
    std::vector<Place> wider;
    for (Place place : across) {
      for (int k = 0; k < points; ++k) {
        place[d] = std::lerp(region[d].low, region[d].high, (k + 0.5) / points);
        wider.push_back(place);
      }
    }
    across = wider;
  }
  return [=, &potential](const VectorXd& x) mutable {
    VectorXd profile(x.size());
    for (int k = 0; k < x.size(); ++k) {
      for (Place& place : across) place[axis] = x[k];
      const std::vector<double> values = values_at(potential, across, dim);
      const double least = std::ranges::min(values);
      double sum = 0;
      for (const double value : values) {
        if (value - least < 40 * softness) sum += std::exp((least - value) / softness);
      }
      profile[k] = least - softness * std::log(sum);
    }
    return profile;
  };
}

bool is_mirrored(const PotentialAt& potential, int dim, const Region& region, int axis,
                 double spacing) {
  std::vector<Place> places;
  for (int k = 0; k < 500; ++k) {
    Place x = spread_point(k);
    for (int d = 0; d < 3; ++d) x[d] = std::lerp(region[d].low, region[d].high, x[d]);
    places.push_back(x);
    x[axis] = 2 * region[axis].centre() - x[axis];
    places.push_back(x);
  }
  const std::vector<double> v = values_at(potential, places, dim);
  const double least = std::ranges::min(v);
  for (std::size_t k = 0; k < v.size(); k += 2) {
    if (std::abs(v[k] - v[k + 1]) > 1e-8 * (spacing + v[k] - least)) return false;
  }
  return true;
}

/// Some of an axis's grid, for integrals over its lowest `count` functions.
struct AxisQuadrature {
  AxisQuadrature(const AxisStates& axis, int count, int most_points) : functions(count) {
    const auto size = static_cast<int>(axis.grid.size());
    const VectorXd density = axis.values.leftCols(count).rowwise().squaredNorm();
    int first = 0, last = size - 1;
    while (density[first] < 1e-9 * density.maxCoeff()) ++first;
    while (density[last] < 1e-9 * density.maxCoeff()) --last;
    const int stride = (last - first) / most_points + 1;
    for (int k = first + (last - first) % stride / 2; k <= last; k += stride) points.push_back(k);
    const double weight = size == 1 ? 1 : stride * (axis.grid[1] - axis.grid[0]);
    pairs.resize(std::ssize(points), Eigen::Index{count} * count);
    for (int k = 0; k < count * count; ++k) {
      pairs.col(k) =
          weight * axis.values(points, k / count).cwiseProduct(axis.values(points, k % count));
    }
  }

  int pair(int a, int b) const { return a * functions + b; }

  int functions;
  std::vector<int> points;
  MatrixXd pairs;  ///< [point][pair()]: the product of two functions, times the weight
};

}  // namespace

WellBasis::WellBasis(const PotentialAt& potential, int dimensions,
                     const std::vector<Minimum>& minima, int filled)
    : dim(dimensions), spacing(2 * minima[0].zero_point(dim) / dim) {
  const int count = std::max(dim == 3 ? 18 : 30, filled + (dim == 1 ? 20 : 8));
  Region region = region_around(minima, dim, count);
  const auto share = [&](int d) { return share_of_axis(potential, dim, region, d, spacing); };
  for (int round = 0; round < std::min(dim, 2); ++round) {
    Region next{};
    for (int d = 0; d < dim; ++d) next[d] = extent_of(share(d), count, region[d]);
    region = next;
  }
  axes.fill({{},
             VectorXd::Zero(1),
             VectorXd::Zero(1),
             VectorXd::Zero(1),
             VectorXd::Zero(1),
             MatrixXd::Ones(1, 1)});
  for (int d = 0; d < dim; ++d) {
    mirrored[d] = is_mirrored(potential, dim, region, d, spacing);
    axes[d] = axis_states(share(d), region[d], mirrored[d], count, filled, 1e-4 * spacing);
  }

  for (int x = 0; x < axes[0].energies.size(); ++x) {
    for (int y = 0; y < axes[1].energies.size(); ++y) {
      for (int z = 0; z < axes[2].energies.size(); ++z) products.push_back({x, y, z});
    }
  }
  std::ranges::stable_sort(products, {}, [&](const QuantumNumbers& n) { return energy_of(n); });
  products.resize(std::min<std::size_t>(products.size(), dim == 2 ? 406 : 560));  // whole shells
}

/// The small terms order degenerate states alike on every machine: x fills first.
double WellBasis::energy_of(const QuantumNumbers& n) const {
  constexpr Place kOrder{1, 1.37, 2.71};
  double sum = 0;
  for (int d = 0; d < dim; ++d)
    sum += axes[d].energies[n[d]] + 1e-7 * spacing * kOrder[d] * n[d] * (1 + 1e-3 * n[d]);
  return sum;
}

int WellBasis::parity_of(const QuantumNumbers& n) const {
  int bits = 0;
  for (int d = 0; d < dim; ++d) bits += mirrored[d] ? n[d] % 2 << d : 0;
  return bits;
}

MatrixXd WellBasis::coupling(const PotentialAt& potential) const {
  if (dim == 1) return {};
  std::vector<AxisQuadrature> along;
  for (int d = 0; d < 3; ++d) {
    const auto highest = std::ranges::max(products, {}, [&](const auto& n) { return n[d]; });
    along.emplace_back(axes[d], highest[d] + 1, dim == 2 ? 400 : 64);
  }
  const auto size = std::ssize(products);
  MatrixXd matrix = MatrixXd::Zero(size, size);
  // Slice by slice along x; the sums over y and z are products of matrices.
  std::vector<MatrixXd> slices;
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (const int x : along[0].points) {
    std::vector<Place> places;
    std::vector<double> shares;
    for (const int z : along[2].points) {
      for (const int y : along[1].points) {
        places.push_back({axes[0].grid[x], axes[1].grid[y], axes[2].grid[z]});
        shares.push_back(axes[0].potential[x] + axes[1].potential[y] + axes[2].potential[z]);
      }
    }
    const std::vector<double> values = values_at(potential, places, dim);
    MatrixXd& rest = slices.emplace_back(along[1].points.size(), along[2].points.size());
    for (int k = 0; k < rest.size(); ++k) rest(k) = values[k] - shares[k];
    least = std::min(least, rest.minCoeff());
    most = std::max(most, rest.maxCoeff());
  }
  if (most - least < 1e-7 * spacing) return {};
  for (int x = 0; x < std::ssize(slices); ++x) {
    allow_interruption();
    const MatrixXd rest = (slices[x].array() - least).min(1e6 * spacing);
    const MatrixXd half = rest * along[2].pairs;
    const MatrixXd across = along[1].pairs.transpose() * half;
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b <= a; ++b) {
        const QuantumNumbers &m = products[a], &n = products[b];
        matrix(b, a) += along[0].pairs(x, along[0].pair(m[0], n[0])) *
                        across(along[1].pair(m[1], n[1]), along[2].pair(m[2], n[2]));
      }
    }
  }
  return matrix.selfadjointView<Eigen::Upper>();
}

}  // namespace driftwalk
