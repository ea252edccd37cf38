#include "optimization/landscape.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "statistics/exact_sums.hpp"

#include "optimization/node_weight.hpp"

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// GradientSums::per_chain holds the weighted 1, E and E², then these for each parameter.
enum PerChain { kO, kOE, kOEE, kD, kDE, kC, kCE, kPerParameter };
int per_chain_index(int parameter, PerChain what) { return 3 + parameter * kPerParameter + what; }

// The vectors whose products are the matrices. With X = δO δE, they are δO, d and X for the energy,
// and δO, δd and d + X for the variance.
enum Block : int { kSlopes, kEnergySlopes, kMixed, kShifts };

std::vector<Product> products_for(const LandscapePlan& plan) {
  const bool energy = plan.objective == Objective::energy;
  std::vector<Product> products{{kSlopes, kSlopes, true},
                                {energy ? kSlopes : kEnergySlopes, kEnergySlopes, !energy},
                                {energy ? kSlopes : kMixed, kMixed, true}};
  if (plan.moves_nodes) products.push_back({kShifts, kShifts, true});
  return products;
}

constexpr std::uint64_t kMostKeptNumbers = 6'000'000;  // over all ranks, in one stretch

/// Half the gradient's component k. `own` gives a weighted mean of per_chain, by its index, and
/// `all` has those over all chains.
template <class Mean>
double half_gradient(Objective objective, int k, const Mean& own, const std::vector<double>& all) {
  const auto of = [&](PerChain what) { return own(per_chain_index(k, what)); };
  const double e = all[1], o = all[per_chain_index(k, kO)];
  if (objective == Objective::energy) return of(kOE) - e * of(kO) - o * (own(1) - e);
  return of(kDE) - e * of(kD) + of(kOEE) - 2 * e * of(kOE) + e * e * of(kO) -
         o * (own(2) - 2 * e * own(1) + e * e);
}

}  // namespace

LandscapeBuilder::LandscapeBuilder(const LandscapePlan& plan, LandscapeSums& sums, SumOverRanks sum)
    : plan_(plan),
      p_(plan.parameters),
      sums_(sums),
      sum_(std::move(sum)),
      products_(products_for(plan)),
      kept_(sums.groups.size()),
      blocks_(kept_.size(), SampleBlocks(products_.size(), SampleMatrix(p_))) {
  for (GradientSums& group : sums.groups) group.per_chain.resize(per_chain_index(p_, kO));
  sums.products.resize(products_.size() * p_ * p_);
}

/// Some dozens of samples for each parameter, and all as long as they are cheap.
bool LandscapeBuilder::wants_products() const {
  return sums_.samples < std::max(50.0 * p_, 2e9 / p_ / p_);
}

void LandscapeBuilder::add(std::size_t group, const Lanes& steepness, const SampleParts& real,
                           const SampleParts& imaginary) {
  using Eight = Eigen::Array<double, kGroupSize, 1>;
  const auto in = [](const Lanes& lanes) { return Eigen::Map<const Eight>(lanes.data()); };
  const auto to = [&](int index) {
    return Eigen::Map<Eight>(sums_.groups[group].per_chain[index].data());
  };
  Eight w;
  for (int l = 0; l < kGroupSize; ++l)
    w[l] = plan_.moves_nodes ? node_weight(steepness[l], 2 * plan_.kinetic, plan_.particles) : 1;
  const Eight e = in(real.energy) - plan_.energy_offset, we = w * e, wee = we * e;
  to(0) += w;
  to(1) += we;
  to(2) += wee;
  for (int k = 0; k < p_; ++k) {
    const auto of = [&](PerChain what) { return to(per_chain_index(k, what)); };
    const ParameterSample& sample = real.parameters[k];
    of(kO) += w * in(sample.slope);
    of(kOE) += we * in(sample.slope);
    of(kD) += w * in(sample.energy_slope);
    if (plan_.objective == Objective::energy) {
      of(kC) += w * in(sample.curvature);
      of(kCE) += we * in(sample.curvature);
    } else {
      of(kOEE) += wee * in(sample.slope);
      of(kDE) += we * in(sample.energy_slope);
    }
    if (plan_.is_complex) {
      const Eight both = w * in(imaginary.parameters[k].slope) * in(imaginary.energy);
      of(kOE) += both;
      of(kD) -= 2 * both;  // it goes into ⟨δO δE + d⟩, where O is not conjugated
    }
  }

  // Samples are kept in the order of sweeps, and of chains within a sweep, while there is room.
  Kept& kept = kept_[group];
  const int parts = plan_.is_complex ? 2 : 1;
  const auto before = kept.energy.size() / kGroupSize * plan_.chains +
                      (plan_.first_group + group) * kGroupSize * parts;
  if (!wants_products() || before * products_.size() * p_ > kMostKeptNumbers) return;
  for (int part = 0; part < parts; ++part) {
    kept.energy.insert(kept.energy.end(), e.begin(), e.end());
    kept.weight.insert(kept.weight.end(), w.begin(), w.end());
    keep(group, (part == 0 ? real : imaginary).parameters);
  }
}

void LandscapeBuilder::keep(std::size_t group, std::span<const ParameterSample> parameters) {
  SampleBlocks& blocks = blocks_[group];
  const int rows = blocks[kSlopes].rows();
  for (SampleMatrix& block : blocks) block.resize(rows + kGroupSize);
  for (int l = 0; l < kGroupSize; ++l) {
    double* slopes = blocks[kSlopes].row(rows + l);
    double* energy_slopes = blocks[kEnergySlopes].row(rows + l);
    for (int k = 0; k < p_; ++k) {
      slopes[k] = parameters[k].slope[l];
      energy_slopes[k] = parameters[k].energy_slope[l];
    }
    for (int k = 0; plan_.moves_nodes && k < p_; ++k)
      blocks[kShifts].row(rows + l)[k] = parameters[k].shift[l];
  }
}

/// Of O, d and E, one after another.
std::vector<double> LandscapeBuilder::means_of_kept(double& weight, double& samples) const {
  ExactSums tally(2 * p_ + 3);
  for (std::size_t g = 0; g < kept_.size(); ++g) {
    VectorXd own = VectorXd::Zero(2 * p_ + 3);
    for (std::size_t r = 0; r < kept_[g].weight.size(); ++r) {
      if (is_imaginary(r)) continue;  // their means vanish, by mirror symmetry
      const double w = kept_[g].weight[r];
      for (const Block block : {kSlopes, kEnergySlopes})
        own.segment(block * p_, p_) += w * Eigen::Map<const VectorXd>(blocks_[g][block].row(r), p_);
      own.tail<3>() += Eigen::Vector3d(w * kept_[g].energy[r], w, 1);
    }
    tally.add({own.data(), static_cast<std::size_t>(own.size())});
  }
  sum_(tally.words());
  std::vector<double> means = tally.values();
  weight = means[2 * p_ + 1];
  samples = means[2 * p_ + 2];
  for (double& mean : means) mean /= weight;
  return means;
}

/// Turns O and d into the vectors of `Block`, times the root of the weight.
void LandscapeBuilder::centre_kept(const std::vector<double>& means) {
  using Sample = Eigen::Map<VectorXd>;
  const Eigen::Map<const VectorXd> mean_o(means.data(), p_), mean_d(&means[p_], p_);
  for (std::size_t g = 0; g < kept_.size(); ++g) {
    for (std::size_t r = 0; r < kept_[g].weight.size(); ++r) {
      SampleBlocks& blocks = blocks_[g];
      Sample o(blocks[kSlopes].row(r), p_), d(blocks[kEnergySlopes].row(r), p_),
          mixed(blocks[kMixed].row(r), p_);
      const double root = std::sqrt(kept_[g].weight[r]);
      const double real = is_imaginary(r) ? 0 : 1;
      o = root * (o - real * mean_o);
      mixed = (kept_[g].energy[r] - means[2 * p_]) * o;
      if (plan_.objective == Objective::variance) mixed += root * d;
      d = root * (d - real * mean_d);
    }
  }
}

void LandscapeBuilder::end_stretch() {
  if (!wants_products()) return;
  double weight = 0, samples = 0;
  centre_kept(means_of_kept(weight, samples));
  const std::vector<MatrixXd> products =
      exact_products(blocks_, p_, products_, plan_.multiply, sum_);
  for (std::size_t k = 0; k < products.size(); ++k)
    Eigen::Map<MatrixXd>(&sums_.products[k * p_ * p_], p_, p_) += products[k];
  sums_.weight += weight;
  sums_.samples += samples;
  for (Kept& kept : kept_) kept = {};
  for (SampleBlocks& group : blocks_) {
    for (SampleMatrix& block : group) block.resize(0);
  }
}

void LandscapeBuilder::set_noise(const std::vector<double>& means, Landscape& landscape) const {
  // Each chain's deviations from the energy, the variance and the gradient.
  std::vector<SampleBlocks> deviations(kept_.size(), {SampleMatrix(p_ + 2)});
  for (std::size_t g = 0; g < deviations.size(); ++g) {
    const std::vector<Lanes>& sums = sums_.groups[g].per_chain;
    deviations[g][0].resize(kGroupSize);
    for (int l = 0; l < kGroupSize; ++l) {
      const auto own = [&](int index) { return sums[index][l] / sums[0][l]; };
      double* row = deviations[g][0].row(l);
      row[0] = own(1) - means[1];
      row[1] = own(2) - 2 * means[1] * own(1) + means[1] * means[1] - landscape.variance.mean;
      for (int k = 0; k < p_; ++k)
        row[2 + k] = 2 * half_gradient(plan_.objective, k, own, means) - landscape.gradient[k];
    }
  }
  const auto chains = static_cast<double>(plan_.chains);
  const Product square{0, 0, true};
  const MatrixXd covariance =
      exact_products(deviations, p_ + 2, {&square, 1}, plan_.multiply, sum_)[0] /
      (chains * (chains - 1));
  landscape.energy.error = std::sqrt(covariance(0, 0));
  landscape.variance.error = std::sqrt(covariance(1, 1));
  landscape.gradient_noise = covariance.bottomRightCorner(p_, p_);
}

/// The Hessians follow Umrigar and Filippi, Phys. Rev. Lett. 94, 150201, and the linear matrix
/// Toulouse and Umrigar, J. Chem. Phys. 126, 084102.
Landscape LandscapeBuilder::finish() {
  ExactSums tally(per_chain_index(p_, kO));
  for (const GradientSums& group : sums_.groups) {
    for (std::size_t k = 0; k < group.per_chain.size(); ++k)
      tally.add(k, std::accumulate(group.per_chain[k].begin(), group.per_chain[k].end(), 0.0));
  }
  sum_(tally.words());
  std::vector<double> means = tally.values();
  const double weight = means[0];
  for (double& mean : means) mean /= weight;
  const auto mean_of = [&](PerChain what) -> VectorXd {
    return Eigen::Map<const VectorXd, 0, Eigen::InnerStride<kPerParameter>>(
        &means[per_chain_index(0, what)], p_);
  };
  const auto product = [&](std::size_t k) -> MatrixXd {
    return Eigen::Map<const MatrixXd>(&sums_.products[k * p_ * p_], p_, p_) / sums_.weight;
  };

  Landscape out;
  out.energy.mean = plan_.energy_offset + means[1];
  out.variance.mean = std::max(means[2] - means[1] * means[1], 0.0);
  out.gradient.resize(p_);
  for (int k = 0; k < p_; ++k) {
    out.gradient[k] = 2 * half_gradient(
                              plan_.objective, k, [&](int index) { return means[index]; }, means);
  }
  out.slopes = mean_of(kO);
  out.overlap = product(0);
  if (plan_.moves_nodes) out.shifts = product(3);
  out.linear_matrix = MatrixXd::Zero(p_ + 1, p_ + 1);
  out.linear_matrix.col(0).tail(p_) = out.gradient / 2;
  out.linear_matrix.row(0).tail(p_) = out.gradient.transpose() / 2;
  auto body = out.linear_matrix.bottomRightCorner(p_, p_);
  if (plan_.objective == Objective::energy) {
    const MatrixXd od = product(1), ox = product(2);
    // Half of ⟨δO δO δE⟩ stands for ∂²Ψ/Ψ = O O + ∂²lnΨ. At a node that moves, the poles of those
    // two cancel, so it is better to drop both than the second alone.
    out.hessian = (plan_.moves_nodes ? 2 : 4) * ox + od + od.transpose();
    const Eigen::ArrayXd second = 2 * (mean_of(kCE) - means[1] * mean_of(kC));
    out.hessian.diagonal().array() += second.isNaN().select(0, second);
    out.linear_matrix.row(0).tail(p_) += mean_of(kD).transpose();
    body = ox + od;
  } else {
    out.hessian = 2 * product(1);
    body = product(2) - out.variance.mean * out.overlap;
  }
  set_noise(means, out);
  return out;
}

}  // namespace driftwalk
