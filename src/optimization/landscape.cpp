#include "optimization/landscape.hpp"

#include <cmath>

namespace driftwalk {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// GradientSums::per_chain holds 1, E and E², then these for each parameter.
enum PerChain { kO, kOE, kOEE, kD, kDE, kC, kCE, kPerParameter };
int per_chain_index(int parameter, PerChain what) { return 3 + parameter * kPerParameter + what; }

}  // namespace

void LandscapeBuilder::add(const Lanes& energy, std::span<const ParameterSample> parameters,
                           GradientSums& to) {
  z_.resize(kGroupSize, features());
  to.gram.resize(static_cast<std::size_t>(features()) * features());
  to.per_chain.resize(per_chain_index(p_, kO));
  for (int l = 0; l < kGroupSize; ++l) {
    const double e = energy[l] - shift_;
    z_(l, 0) = 1;
    z_(l, 1) = e;
    to.per_chain[0][l] += 1;
    to.per_chain[1][l] += e;
    to.per_chain[2][l] += e * e;
    for (int k = 0; k < p_; ++k) {
      const double o = z_(l, 2 + k) = parameters[k].slope[l];
      const double d = z_(l, 2 + p_ + k) = parameters[k].energy_slope[l];
      const double c = parameters[k].curvature[l];
      z_(l, 2 + 2 * p_ + k) = o * e;
      const double terms[kPerParameter] = {o, o * e, o * e * e, d, d * e, c, c * e};
      for (int t = 0; t < kPerParameter; ++t)
        to.per_chain[per_chain_index(k, kO) + t][l] += terms[t];
    }
  }
  for (int a = 0, f = features(); a < f; ++a) {
    const Eigen::Matrix<double, kGroupSize, 1> feature = z_.col(a);
    for (int b = a; b < f; ++b) to.gram[a * f + b] += feature.dot(z_.col(b));
  }
}

ExactSums LandscapeBuilder::tally_moments(std::span<const GradientSums> groups) const {
  const int gram = features() * features();
  ExactSums sums(gram + 2 * p_);
  for (const GradientSums& group : groups) {
    sums.add(group.gram);
    for (int k = 0; k < p_; ++k) {
      for (const double c : group.per_chain[per_chain_index(k, kC)]) sums.add(gram + k, c);
      for (const double ce : group.per_chain[per_chain_index(k, kCE)]) sums.add(gram + p_ + k, ce);
    }
  }
  return sums;
}

/// The Hessians follow Umrigar and Filippi, Phys. Rev. Lett. 94, 150201, and the linear matrix
/// Toulouse and Umrigar, J. Chem. Phys. 126, 084102.
void LandscapeBuilder::set_moments(const ExactSums& moments) {
  const std::vector<double> sums = moments.values();
  const int f = features(), o = 2, d = 2 + p_, oe = 2 + 2 * p_;
  MatrixXd raw = Eigen::Map<const MatrixXd>(sums.data(), f, f).selfadjointView<Eigen::Lower>();
  raw /= sums[0];
  mean_ = raw.col(0);

  // δE, δO and δO δE are linear in the features, so centring them is a change of basis.
  MatrixXd centre = MatrixXd::Identity(f, f);
  centre.col(0).segment(1, 1 + p_) = -mean_.segment(1, 1 + p_);
  centre.col(0).segment(oe, p_) = mean_[1] * mean_.segment(o, p_);
  centre.col(1).segment(oe, p_) = -mean_.segment(o, p_);
  centre.block(oe, o, p_, p_).diagonal().setConstant(-mean_[1]);
  const MatrixXd m = centre * raw * centre.transpose();
  const auto block = [&](int a, int b) -> MatrixXd { return m.block(a, b, p_, p_); };
  const auto with = [&](int a, int b) -> VectorXd { return m.col(b).segment(a, p_); };

  Landscape& out = landscape_;
  out.energy.mean = shift_ + mean_[1];
  out.variance.mean = std::max(m(1, 1), 0.0);
  out.overlap = block(o, o);
  out.linear_matrix = MatrixXd::Zero(p_ + 1, p_ + 1);
  auto first_row = out.linear_matrix.row(0).tail(p_);
  auto body = out.linear_matrix.bottomRightCorner(p_, p_);
  if (objective_ == Objective::energy) {
    const Eigen::Map<const VectorXd> c(&sums[f * f], p_), ce(&sums[f * f + p_], p_);
    out.gradient = 2 * with(o, 1);
    out.hessian = 4 * block(o, oe) + block(o, d) + block(d, o);
    out.hessian.diagonal() += 2 * (ce - mean_[1] * c) / sums[0];
    first_row = (with(o, 1) + with(d, 0)).transpose();
    body = block(o, oe) + block(o, d);
  } else {
    out.gradient = 2 * (with(d, 1) + with(oe, 1));
    out.hessian = 2 * (block(d, d) - with(d, 0) * with(d, 0).transpose());
    first_row = out.gradient.transpose() / 2;
    body = block(d, d) + block(d, oe) + block(oe, d) + block(oe, oe) - m(1, 1) * out.overlap;
  }
  out.linear_matrix.col(0).tail(p_) = out.gradient / 2;
}

ExactSums LandscapeBuilder::tally_scatter(std::span<const GradientSums> groups) const {
  const int n = p_ + 2;
  ExactSums sums(n * n + 1);
  for (const GradientSums& group : groups) {
    MatrixXd deviation(n, kGroupSize);  // of each chain's energy, variance and gradient
    for (int l = 0; l < kGroupSize; ++l) {
      const auto own = [&](int index) { return group.per_chain[index][l] / group.per_chain[0][l]; };
      const double e = mean_[1];
      const double de = own(1) - e;
      const double de2 = own(2) - 2 * e * own(1) + e * e;
      deviation(0, l) = de;
      deviation(1, l) = de2 - landscape_.variance.mean;
      for (int k = 0; k < p_; ++k) {
        const auto of = [&](PerChain what) { return own(per_chain_index(k, what)); };
        const double o = mean_[2 + k];
        const double half =
            objective_ == Objective::energy
                ? of(kOE) - e * of(kO) - o * de
                : of(kDE) - e * of(kD) + of(kOEE) - 2 * e * of(kOE) + e * e * of(kO) - o * de2;
        deviation(2 + k, l) = 2 * half - landscape_.gradient[k];
      }
    }
    const MatrixXd scatter = deviation * deviation.transpose();
    sums.add({scatter.data(), static_cast<std::size_t>(scatter.size())});
    sums.add(n * n, kGroupSize);
  }
  return sums;
}

Landscape LandscapeBuilder::finish(const ExactSums& scatter) {
  const std::vector<double> sums = scatter.values();
  const double chains = sums.back();
  const MatrixXd covariance =
      Eigen::Map<const MatrixXd>(sums.data(), p_ + 2, p_ + 2) / (chains * (chains - 1));
  landscape_.energy.error = std::sqrt(covariance(0, 0));
  landscape_.variance.error = std::sqrt(covariance(1, 1));
  landscape_.gradient_noise = covariance.bottomRightCorner(p_, p_);
  return landscape_;
}

}  // namespace driftwalk
