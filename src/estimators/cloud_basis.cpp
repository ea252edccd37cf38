#include "estimators/cloud_basis.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace driftwalk {
namespace {

constexpr int kMostQuanta = 48;    // along one axis
constexpr int kMomentsOfWell = 7;  // as in CloudShape
constexpr int kMostFunctions = 200;

using Hermites = std::array<double, kMostQuanta + 1>;

/// The normalised oscillator functions of z, up to `highest`, over the lowest of them.
void fill_hermites(double z, int highest, Hermites& values) {
  static const Hermites roots = [] {
    Hermites table{};
    for (int n = 0; n <= kMostQuanta; ++n) table[n] = std::sqrt(n / 2.0);
    return table;
  }();
  values[0] = 1;
  for (int n = 1; n <= highest; ++n)
    values[n] = (z * values[n - 1] - (n > 1 ? roots[n - 1] * values[n - 2] : 0)) / roots[n];
}

/// [n][m], for two sets along one axis. The trapezoid rule is exact to rounding for these.
std::vector<Hermites> axis_overlaps(double centre, double length, int highest, double other_centre,
                                    double other_length, int other_highest) {
  const double width = 1 / std::hypot(1 / length, 1 / other_length);
  const double middle =
      width * width * (centre / (length * length) + other_centre / (other_length * other_length));
  const double step = 0.2 * width;
  std::vector<Hermites> sums(highest + 1);
  Hermites own{}, other{};
  for (int k = -110; k <= 110; ++k) {
    const double z = (middle + k * step - centre) / length;
    const double y = (middle + k * step - other_centre) / other_length;
    const double weight =
        step * std::exp(-(z * z + y * y) / 2) / std::sqrt(std::numbers::pi * length * other_length);
    fill_hermites(z, highest, own);
    fill_hermites(y, other_highest, other);
    for (int n = 0; n <= highest; ++n) {
      for (int m = 0; m <= other_highest; ++m) sums[n][m] += weight * own[n] * other[m];
    }
  }
  return sums;
}

/// At most `count` functions, in whole levels of Σ n/needs.
std::vector<std::array<int, 3>> lowest_quanta(const Place& needs, int dim, int count) {
  std::vector<std::pair<double, std::array<int, 3>>> all;
  for (int i = 0; i <= kMostQuanta; ++i) {
    for (int j = 0; j <= (dim > 1 ? kMostQuanta / (i + 1) * 4 : 0) && j <= kMostQuanta; ++j) {
      for (int k = 0; k <= (dim > 2 ? kMostQuanta / 3 : 0); ++k)
        all.push_back({i / needs[0] + j / needs[1] + k / needs[2], {i, j, k}});
    }
  }
  std::ranges::sort(all);
  const double limit = count < std::ssize(all) ? all[count].first * (1 - 1e-9) : HUGE_VAL;
  std::vector<std::array<int, 3>> lowest;
  for (std::size_t k = 0; k < all.size() && all[k].first < limit; ++k)
    lowest.push_back(all[k].second);
  return lowest;
}

/// The mean and the deviation along each axis in one well. Axes that are alike share theirs.
std::pair<Place, Place> spread_in(const Model& model, const WellSite& well, const double* moments) {
  const Cloud& cloud = model.cloud();
  const bool is_alone = model.wells().size() == 1;
  Place mean{}, variance{}, deviation{1, 1, 1};
  for (int d = 0; d < model.dim; ++d) {
    // One more sample, of the expected size, steadies a well that holds few.
    const double guess = is_alone ? cloud.widths[d] : well.widths[d] / std::numbers::sqrt2;
    mean[d] = moments[0] < 16 ? well.place[d] : moments[1 + d] / moments[0];
    if (is_alone && cloud.mirrored[d]) mean[d] = cloud.centre[d];
    variance[d] =
        (moments[4 + d] - mean[d] * (2 * moments[1 + d] - moments[0] * mean[d]) + guess * guess) /
        (moments[0] + 1);
  }
  for (int d = 0; d < model.dim; ++d) {
    double sum = 0, count = 0;
    for (int e = 0; e < model.dim; ++e) {
      if (e != d && !(is_alone && cloud.frequencies[e] == cloud.frequencies[d])) continue;
      sum += variance[e];
      ++count;
    }
    deviation[d] = std::sqrt(sum / count);
  }
  return {mean, deviation};
}

}  // namespace

CloudShape CloudShape::of(const Model& model, double kinetic, std::span<const ChainGroup> groups,
                          const SumOverRanks& sum_over_ranks) {
  const std::vector<WellSite> wells = model.wells();
  ExactSums sums(kMomentsOfWell * std::max<std::size_t>(wells.size(), 1));
  for (const ChainGroup& group : groups) {
    for (int k = 0; k < kGroupSize * model.particles; ++k) {
      Place x{};
      for (int d = 0; d < model.dim; ++d)
        x[d] = group.positions[k / kGroupSize * model.dim + d][k % kGroupSize];
      const int first = wells.size() > 1 ? kMomentsOfWell * well_of(wells, x, model.dim) : 0;
      sums.add(first, 1);
      for (int d = 0; d < model.dim; ++d) {
        sums.add(first + 1 + d, x[d]);
        sums.add(first + 4 + d, x[d] * x[d]);
      }
    }
  }
  sum_over_ranks(sums.words());
  return {kinetic, sums.values()};
}

int CloudBasis::usual_size(const Model& model) {
  if (model.is_periodic()) return WaveBasis(model).size();
  if (model.has_nuclei()) return 60 * static_cast<int>(model.nuclei().size());
  const int least = model.dim == 1 ? 32 : model.dim == 2 ? 66 : 84;
  const int of_wells = least * (static_cast<int>(model.wells().size()) + 1) / 2;
  return std::min(std::max(of_wells, model.is_fermionic() ? 5 * model.up() : 0), kMostFunctions);
}

CloudBasis::CloudBasis(const Model& model, const CloudShape& shape) : dim_(model.dim) {
  if (model.is_periodic()) {
    size_ = waves_.emplace(model).size();
    diameter_ = 2 * box_of(model).cell.reach;
    return;
  }
  model.has_nuclei() ? add_nuclei(model, shape) : add_wells(model, shape);
  double total = 0;
  for (const Gaussian& part : mixture_) total += part.weight;
  for (Gaussian& part : mixture_) {
    part.weight /= total;
    for (const Gaussian& other : mixture_) {
      double square = 0;
      for (int d = 0; d < dim_; ++d) square += std::pow(part.centre[d] - other.centre[d], 2);
      const double widest = *std::max_element(&part.deviations[0], part.deviations.data() + dim_);
      diameter_ = std::max(diameter_, std::sqrt(square) + 6 * widest);
    }
  }
}

const CloudBasis::Shell& CloudBasis::add_shell(const Place& centre, const Place& lengths,
                                               std::vector<Quanta> functions) {
  Shell& shell = shells_.emplace_back(Shell{centre, lengths, std::move(functions)});
  size_ += static_cast<int>(shell.functions.size());
  for (const Quanta& n : shell.functions) {
    for (int d = 0; d < dim_; ++d) shell.highest[d] = std::max(shell.highest[d], n[d]);
  }
  return shell;
}

/// Oscillator functions of the length √(Δx/Δp) fill the cloud's share of phase space most evenly.
void CloudBasis::add_wells(const Model& model, const CloudShape& shape) {
  Place momenta{};
  for (int d = 0; d < dim_; ++d)
    momenta[d] = model.cloud().frequencies[d] * model.cloud().filled[d];
  const double free = std::hypot(momenta[0], momenta[1], momenta[2]);
  momentum_ = shape.kinetic > 0 ? std::sqrt(2 * shape.kinetic / model.particles) : free;

  const std::size_t count = shape.moments.size() / kMomentsOfWell;
  const std::vector<WellSite> wells = model.wells();
  double particles = 0;
  for (std::size_t a = 0; a < count; ++a) particles += shape.moments[kMomentsOfWell * a];
  for (std::size_t a = 0; a < count; ++a) {
    const double* moments = &shape.moments[kMomentsOfWell * a];
    const auto [centre, deviations] = spread_in(model, wells.at(a), moments);
    Place lengths{1, 1, 1}, needs{1, 1, 1}, narrow{}, broad{};
    for (int d = 0; d < dim_; ++d) {
      needs[d] = std::max(2 * deviations[d] * momenta[d] * momentum_ / free, 1.0);
      lengths[d] = deviations[d] * std::sqrt(2 / needs[d]);
    }
    const int each = std::max(usual_size(model) / static_cast<int>(count), 1);
    const Shell& shell = add_shell(centre, lengths, lowest_quanta(needs, dim_, each));
    for (int d = 0; d < dim_; ++d) {
      narrow[d] = 1.1 * deviations[d];
      broad[d] =
          std::max(1.6 * deviations[d], lengths[d] * std::sqrt(0.5 * (shell.highest[d] + 1)));
    }
    const double share = moments[0] / particles + 0.1 / static_cast<double>(count);
    mixture_.push_back({centre, narrow, 0.7 * share});
    mixture_.push_back({centre, broad, 0.3 * share});
  }
}

/// Lengths in a geometric series, from within the core to beyond the cloud.
void CloudBasis::add_nuclei(const Model& model, const CloudShape& shape) {
  double count = 0, square = 0;
  for (std::size_t first = 0; first < shape.moments.size(); first += kMomentsOfWell) {
    const double* moments = &shape.moments[first];
    count += moments[0];
    for (int d = 0; d < 3 && moments[0] > 0; ++d)
      square += moments[4 + d] - moments[1 + d] * moments[1 + d] / moments[0];
  }
  const double longest = 3 * std::sqrt(square / count);
  momentum_ =
      shape.kinetic > 0 ? std::sqrt(2 * shape.kinetic / model.particles) : model.energy_scale();
  for (const Nucleus& nucleus : model.nuclei()) {
    const double core = 1.0 / nucleus.charge;
    const auto add_series = [&](double shortest, double end, int members,
                                const std::vector<Quanta>& functions) {
      for (int k = 0; k < members; ++k) {
        const double length =
            shortest * std::pow(std::max(end / shortest, 4.0), k / (members - 1.0));
        add_shell(nucleus.place, {length, length, length}, functions);
        // The square of each s function is one of these, with a margin.
        if (functions.size() > 1) continue;
        const double deviation = 0.9 * length;
        mixture_.push_back(
            {nucleus.place, {deviation, deviation, deviation}, std::min(length / core, 1.0)});
      }
    };
    add_series(0.15 * core, longest, 11, {{0, 0, 0}});
    add_series(0.5 * core, 0.8 * longest, 7, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
    add_series(0.12 * longest, 0.5 * longest, 4,
               {{2, 0, 0}, {0, 2, 0}, {0, 0, 2}, {1, 1, 0}, {1, 0, 1}, {0, 1, 1}});
  }
}

void CloudBasis::evaluate(const Place& x, std::span<double> values) const {
  if (waves_) return waves_->evaluate(x, values);
  std::array<Hermites, 3> axes;
  axes[1][0] = axes[2][0] = 1;
  auto next = values.begin();
  for (const Shell& shell : shells_) {
    double square = 0, volume = 1;
    for (int d = 0; d < dim_; ++d) {
      const double z = (x[d] - shell.centre[d]) / shell.lengths[d];
      square += z * z;
      volume *= shell.lengths[d] / std::numbers::inv_sqrtpi;
      fill_hermites(std::clamp(z, -40.0, 40.0), shell.highest[d], axes[d]);
    }
    const double lowest = square < 400 ? std::exp(-square / 2) / std::sqrt(volume) : 0;
    for (const Quanta& n : shell.functions)
      *next++ = lowest * axes[0][n[0]] * axes[1][n[1]] * axes[2][n[2]];
  }
}

std::vector<double> CloudBasis::overlaps() const {
  std::vector<double> matrix(static_cast<std::size_t>(size_) * size_, 1);
  std::size_t row = 0;
  for (const Shell& a : shells_) {
    std::size_t column = 0;
    for (const Shell& b : shells_) {
      for (int d = 0; d < dim_; ++d) {
        const std::vector<Hermites> table = axis_overlaps(a.centre[d], a.lengths[d], a.highest[d],
                                                          b.centre[d], b.lengths[d], b.highest[d]);
        for (std::size_t i = 0; i < a.functions.size(); ++i) {
          for (std::size_t j = 0; j < b.functions.size(); ++j)
            matrix[(row + i) * size_ + column + j] *= table[a.functions[i][d]][b.functions[j][d]];
        }
      }
      column += b.functions.size();
    }
    row += a.functions.size();
  }
  return matrix;
}

Place CloudBasis::draw(std::mt19937_64& generator) const {
  if (waves_) return waves_->draw(generator);
  auto part = mixture_.begin();
  for (double left = draw_uniform(generator); left > part->weight && part + 1 < mixture_.end();
       ++part)
    left -= part->weight;
  Place x{};
  for (int d = 0; d < dim_; ++d)
    x[d] = part->centre[d] + part->deviations[d] * draw_normal(generator);
  return x;
}

double CloudBasis::probability(const Place& x) const {
  if (waves_) return 1 / waves_->volume();
  double sum = 0;
  for (const Gaussian& part : mixture_) {
    double square = 0, volume = 1;
    for (int d = 0; d < dim_; ++d) {
      square += std::pow((x[d] - part.centre[d]) / part.deviations[d], 2);
      volume *= part.deviations[d] * std::numbers::sqrt2 / std::numbers::inv_sqrtpi;
    }
    sum += part.weight * std::exp(-square / 2) / volume;
  }
  return sum;
}

}  // namespace driftwalk
