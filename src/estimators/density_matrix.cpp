#include "estimators/density_matrix.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "orbitals/states/dot_state.hpp"
#include "system/space.hpp"

namespace driftwalk {
namespace {

constexpr std::uint64_t kDensityBatches = 16;
constexpr double kMomentumReach = 5;   // over the root mean square
constexpr double kPhasePerNode = 0.2;  // at that momentum; interpolation then loses 0.3% there

/// The parts of a group that go to different batches.
int slots_of(std::uint64_t groups) {
  return static_cast<int>(
      std::min<std::uint64_t>(std::bit_ceil((kDensityBatches + groups - 1) / groups), kGroupSize));
}

DensityLayout layout_for(const Model& model, const CloudBasis& basis) {
  const double nodes = kMomentumReach * basis.momentum() * basis.diameter() / kPhasePerNode;
  const int distances = static_cast<int>(std::clamp(nodes, 64.0, 8192.0));
  return {basis.size(), is_complex(model), distances, basis.diameter() / distances};
}

/// The positions are random, and their last bits tell nothing of where the particles are. Taking
/// the draws from them leaves no further stream to be saved or moved with a walker.
std::mt19937_64 generator_at(const ChainGroup& group) {
  std::uint64_t seed = group.index;
  for (const Lanes& coordinate : group.positions) {
    for (const double x : coordinate)
      seed = std::rotl(seed * 0x9e3779b97f4a7c15, 29) ^ std::bit_cast<std::uint64_t>(x);
  }
  return std::mt19937_64(seed);
}

/// Adds scale (u vᵀ + sign v uᵀ) to a lower triangle.
void add_products(std::span<const double> u, std::span<const double> v, double scale, double sign,
                  double* to) {
  for (std::size_t a = 0; a < u.size(); to += ++a) {
    const double of_v = scale * u[a], of_u = sign * scale * v[a];
    for (std::size_t b = 0; b <= a; ++b) to[b] += of_v * v[b] + of_u * u[b];
  }
}

}  // namespace

DensityMatrix::DensityMatrix(const Model& model, const TrialFunction& trial,
                             const std::string& instruction_set, const CloudShape& shape,
                             std::uint64_t groups)
    : engine_(model, trial, instruction_set),
      basis_(model, shape),
      layout_(layout_for(model, basis_)),
      twist_(model.is_periodic() ? box_of(model).twist : Place{}),
      dim_(model.dim),
      groups_(groups) {}

double DensityMatrix::numbers_per_group(const Model& model, std::uint64_t groups) {
  const DensityLayout usual{CloudBasis::usual_size(model), is_complex(model), 2000, 0};
  return static_cast<double>(usual.size()) * slots_of(groups);
}

double DensityMatrix::highest_momentum() const {
  return std::min(kMomentumReach * basis_.momentum(), 1.5 * kPhasePerNode / layout_.spacing);
}

void DensityMatrix::measure(const ChainGroup& group) {
  std::mt19937_64 generator = generator_at(group);
  std::array<Place, kGroupSize> draws{};
  std::array<Lanes, 3> place{};
  for (int l = 0; l < kGroupSize; ++l) {
    draws[l] = basis_.draw(generator);
    for (int d = 0; d < dim_; ++d) place[d][l] = draws[l][d];
  }
  const std::vector<PsiRatio> ratios = engine_.ratios(group, place);
  const double each = 1 / static_cast<double>(ratios.size());
  std::vector<double> values(basis_.size());
  for (int l = 0; l < kGroupSize; ++l) {
    Sample& sample = samples_[l];
    sample.drawn.resize(values.size());
    basis_.evaluate(draws[l], sample.drawn);
    sample.rarity = 1 / basis_.probability(draws[l]);
    sample.real.assign(values.size(), 0);
    sample.imaginary.assign(layout_.is_complex ? values.size() : 0, 0);
    sample.moves.clear();
    for (std::size_t i = 0; i < ratios.size(); ++i) {
      Place x{};
      double square = 0;
      for (int d = 0; d < dim_; ++d) {
        x[d] = group.positions[i * dim_ + d][l];
        square += std::pow(separation(x[d], draws[l][d]), 2);
      }
      basis_.evaluate(x, values);
      const std::complex<double> ratio =
          std::complex(ratios[i].real[l], ratios[i].imaginary[l]) *
          std::polar(each, inner(twist_, displaced(x, -1, draws[l])));
      const double real = ratio.real(), imaginary = ratio.imag();
      for (std::size_t a = 0; a < values.size(); ++a) sample.real[a] += real * values[a];
      for (std::size_t a = 0; a < sample.imaginary.size(); ++a)
        sample.imaginary[a] += imaginary * values[a];
      sample.moves.emplace_back(std::sqrt(square), real);
    }
  }
}

/// Each slot has the layout's numbers, and then the sum of the weights.
void DensityMatrix::add(const Lanes& weights, Sums& sums) const {
  const int slots = slots_of(groups_);
  sums.resize(slots * (layout_.size() + 1));
  for (int l = 0; l < kGroupSize; ++l) {
    const Sample& sample = samples_[l];
    double* to = &sums[l * slots / kGroupSize * (layout_.size() + 1)];
    const double weight = weights[l] * sample.rarity;
    to[layout_.size()] += weights[l];
    for (const auto& [distance, share] : sample.moves) {
      const double node = distance / layout_.spacing, beyond = node - std::floor(node);
      if (!(node < layout_.distances - 1)) continue;
      to[static_cast<int>(node)] += weight * share * (1 - beyond);
      to[static_cast<int>(node) + 1] += weight * share * beyond;
    }
    add_products(sample.drawn, sample.drawn, weight / 2, 1, to + layout_.overlap());
    add_products(sample.real, sample.drawn, weight / 2, 1, to + layout_.real());
    add_products(sample.imaginary, sample.drawn, weight / 2, -1, to + layout_.imaginary());
  }
}

DensityBatches DensityMatrix::batches(std::span<const Sums> sums, std::uint64_t first_group,
                                      const SumOverRanks& sum_over_ranks) const {
  const std::size_t slots = slots_of(groups_), length = layout_.size() + 1;
  const std::uint64_t count = std::min(kDensityBatches, groups_ * slots);
  DensityBatches means;
  for (std::uint64_t batch = 0; batch < count; ++batch) {
    ExactSums tally(length);
    for (std::size_t slot = 0; slot < sums.size() * slots; ++slot) {
      const Sums& own = sums[slot / slots];
      if (!own.empty() && (first_group * slots + slot) * count / (groups_ * slots) == batch)
        tally.add(std::span(own).subspan(slot % slots * length, length));
    }
    sum_over_ranks(tally.words());
    std::vector<double>& mean = means.emplace_back(tally.values());
    const double weight = mean.back();
    if (!(weight > 0)) return {};
    mean.pop_back();
    for (double& value : mean) value /= weight;
  }
  return means;
}

}  // namespace driftwalk
