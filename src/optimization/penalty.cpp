#include "optimization/penalty.hpp"

#include <algorithm>
#include <cmath>

#include "optimization/landscape.hpp"
#include "optimization/spring.hpp"

namespace driftwalk {
namespace {

/// The overlap ⟨r⟩ is also -⟨r δE_L⟩/(E - E_j), whose noise vanishes with the variance. Each way
/// counts by its precision, so the first takes over between degenerate states.
struct PenaltyRule {
  PenaltyRule(const LowerState& state, double energy, double variance, double size) {
    const double gap = energy - state.energy, noise = variance + state.variance + 1e-300;
    by_mean = noise / (gap * gap + noise);
    by_energy = -gap / (gap * gap + noise);
    strength = std::max(2 * std::abs(gap), state.least_penalty) / norm_ratio(state, size);
  }

  double by_mean;
  double by_energy;
  double strength;  ///< λ, for an overlap that is not normalised
};

}  // namespace

Landscape penalized(const Landscape& whole, std::span<const LowerState> states) {
  using Eigen::MatrixXd;
  const Eigen::Index all = whole.gradient.size(),
                     p = all - kColumnsOfLowerState * std::ssize(states);
  const auto own = [&](const MatrixXd& matrix, int more = 0) -> MatrixXd {
    return matrix.size() == 0 ? matrix : matrix.topLeftCorner(p + more, p + more);
  };
  Landscape out{
      whole.energy,        whole.variance,     whole.gradient.head(p), {},
      own(whole.hessian),  own(whole.overlap), own(whole.shifts),      own(whole.linear_matrix, 1),
      whole.slopes.head(p)};
  // The squared error of a mean, over the variance of one sample.
  const double scatter = std::pow(whole.energy.error, 2) / (whole.variance.mean + 1e-300);
  MatrixXd from_gradient = MatrixXd::Identity(p, all), more_noise = MatrixXd::Zero(p, p);
  for (Eigen::Index j = 0; j < std::ssize(states); ++j) {
    const Eigen::Index first = p + kColumnsOfLowerState * j;
    const PenaltyRule rule(states[j], whole.energy.mean, whole.variance.mean,
                           whole.slopes[first + 2]);
    for (const Eigen::Index m : {first, first + 1}) {
      const double overlap =
          rule.by_mean * whole.slopes[m] + rule.by_energy * whole.gradient[m] / 2;
      const double direct_noise = rule.by_mean * rule.by_mean * scatter * whole.overlap(m, m);
      const double noise =
          direct_noise + rule.by_energy * rule.by_energy * whole.gradient_noise(m, m) / 4;
      const Eigen::VectorXd slope = whole.overlap.col(m).head(p), pull = rule.strength * slope;
      const MatrixXd stiffness = pull * slope.transpose();
      out.energy = {out.energy.mean + rule.strength * overlap * overlap,
                    std::hypot(out.energy.error, 2 * rule.strength * noise)};
      out.gradient += 2 * overlap * pull;
      out.hessian += 2 * stiffness;
      out.linear_matrix.col(0).tail(p) += overlap * pull;
      out.linear_matrix.row(0).tail(p) += overlap * pull.transpose();
      out.linear_matrix.bottomRightCorner(p, p) += stiffness;
      from_gradient.col(m) = rule.by_energy * pull;
      more_noise += 4 * direct_noise * rule.strength * stiffness;
    }
  }
  out.gradient_noise =
      from_gradient * MatrixXd(whole.gradient_noise * from_gradient.transpose()) + more_noise;
  return out;
}

void penalize(Batch& batch, const std::vector<double>& weights, std::span<const LowerState> states,
              std::span<const std::complex<double>> ratios) {
  const std::size_t samples = weights.size();
  std::vector<std::complex<double>> energies(samples);
  double energy = 0, variance = 0;
  for (std::size_t s = 0; s < samples; ++s) {
    const double* parts = &batch.energies[s * batch.parts];
    energies[s] = {parts[0], batch.parts == 2 ? parts[1] : 0};
    energy += weights[s] * parts[0];
  }
  for (std::size_t s = 0; s < samples; ++s)
    variance += weights[s] * std::norm(energies[s] - energy);
  for (std::size_t j = 0; j < states.size(); ++j) {
    const std::span r = ratios.subspan(j * samples, samples);
    double size = 0;
    for (std::size_t s = 0; s < samples; ++s) size += weights[s] * std::abs(r[s]);
    const PenaltyRule rule(states[j], energy, variance, size);
    std::complex<double> overlap = 0;
    for (std::size_t s = 0; s < samples; ++s)
      overlap +=
          weights[s] * std::conj(r[s]) * (rule.by_mean + rule.by_energy * (energies[s] - energy));
    for (std::size_t s = 0; s < samples; ++s) {
      const std::complex<double> penalty = rule.strength * overlap * r[s];
      batch.energies[s * batch.parts] += penalty.real();
      if (batch.parts == 2) batch.energies[s * batch.parts + 1] += penalty.imag();
    }
  }
}

}  // namespace driftwalk
