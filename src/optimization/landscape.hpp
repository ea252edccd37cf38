#pragma once

// The objective and its derivatives at one set of parameters, from samples. Below, O_k is
// ∂lnΨ/∂θ_k, d_k is ∂E_L/∂θ_k, and δ takes off the mean. If Ψ is complex, a product of two
// of them stands for the real part of the one's conjugate times the other.

#include <Eigen/Core>
#include <span>
#include <vector>

#include "driftwalk/engine.hpp"
#include "optimization/exact_products.hpp"
#include "optimization/plan.hpp"

namespace driftwalk {

struct Landscape {
  Estimate energy;
  Estimate variance;
  Eigen::VectorXd gradient;        ///< of the objective
  Eigen::MatrixXd gradient_noise;  ///< its covariance
  Eigen::MatrixXd hessian;         ///< of the objective
  Eigen::MatrixXd overlap;         ///< S = ⟨δO δO⟩
  Eigen::MatrixXd shifts;          ///< the same of ParameterSample::shift; empty if no node moves

  /// H - E, or (H - E)² - variance, in the basis Ψ, δO_1 Ψ, δO_2 Ψ, ...
  Eigen::MatrixXd linear_matrix;
  Eigen::VectorXd slopes{};  ///< the real part of ⟨O⟩
};

struct LandscapePlan {
  int parameters = 0;
  Objective objective = Objective::energy;
  double energy_offset = 0;  ///< near the mean energy
  bool moves_nodes = false;
  int particles = 0;
  double kinetic = 0;             ///< about its mean; 0 if that is not known
  std::uint64_t chains = 0;       ///< over all ranks
  std::uint64_t first_group = 0;  ///< of this rank
  ProductKernel* multiply = nullptr;
  bool is_complex = false;  ///< whether add() is given imaginary parts; only for the energy
};

/// The real or the imaginary parts of what a group measured in one sweep.
struct SampleParts {
  Lanes energy{};
  std::span<const ParameterSample> parameters{};
};

/// The gradient comes from all samples, and its errors from the scatter between the chains, so that
/// they include the autocorrelation. The matrices only shape the step, and cost P² a sample, so
/// they take no more samples than that needs. Every rank makes the same calls, but for add().
class LandscapeBuilder {
 public:
  /// It goes on from `sums`, which has an entry for each of this rank's groups.
  LandscapeBuilder(const LandscapePlan& plan, LandscapeSums& sums, SumOverRanks sum);

  void add(std::size_t group, const Lanes& steepness, const SampleParts& real,
           const SampleParts& imaginary);
  /// Moves the samples that add() has kept into `sums`, which is then the whole state.
  void end_stretch();
  Landscape finish();

 private:
  /// Of the samples that a group has kept for the matrices.
  struct Kept {
    std::vector<double> energy;
    std::vector<double> weight;
  };

  bool wants_products() const;
  void keep(std::size_t group, std::span<const ParameterSample> parameters);
  bool is_imaginary(std::size_t row) const { return plan_.is_complex && row / kGroupSize % 2 == 1; }
  std::vector<double> means_of_kept(double& weight, double& samples) const;
  void centre_kept(const std::vector<double>& means);
  void set_noise(const std::vector<double>& means, Landscape& landscape) const;

  LandscapePlan plan_;
  int p_;
  LandscapeSums& sums_;
  SumOverRanks sum_;
  std::vector<Product> products_;
  std::vector<Kept> kept_;
  std::vector<SampleBlocks> blocks_;
};

}  // namespace driftwalk
