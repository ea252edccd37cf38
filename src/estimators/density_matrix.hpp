#pragma once

// Samples the one-body density matrix (docs/observables.md).

#include <cstdint>
#include <span>
#include <vector>

#include "driftwalk/engine.hpp"
#include "estimators/cloud_basis.hpp"

namespace driftwalk {

/// Where the parts of the density matrix lie in a list of numbers. Each matrix is its lower
/// triangle, row by row.
struct DensityLayout {
  int functions;
  bool is_complex;
  int distances;   ///< nodes of a grid in |r - r'|, which come first
  double spacing;  ///< of that grid

  std::size_t triangle() const { return static_cast<std::size_t>(functions) * (functions + 1) / 2; }
  std::size_t overlap() const { return distances; }  ///< as the draws of r' estimate it
  std::size_t real() const { return overlap() + triangle(); }
  std::size_t imaginary() const { return real() + triangle(); }
  std::size_t size() const { return imaginary() + (is_complex ? triangle() : 0); }
};

/// The means of a few independent batches of chains, each in that layout.
using DensityBatches = std::vector<std::vector<double>>;

/// ρ(r, r') is the mean over the particles of δ(r - r_i) Ψ(r_i → r')/Ψ. Each measurement draws one
/// r' for each chain, and moves every particle there in turn.
class DensityMatrix {
 public:
  /// One group's sums, for each batch that has some of its chains.
  using Sums = std::vector<double>;

  /// `groups` are those of all ranks.
  DensityMatrix(const Model& model, const TrialFunction& trial, const std::string& instruction_set,
                const CloudShape& shape, std::uint64_t groups);

  /// About how many numbers a group's Sums hold.
  static double numbers_per_group(const Model& model, std::uint64_t groups);

  const CloudBasis& basis() const { return basis_; }
  const DensityLayout& layout() const { return layout_; }
  double highest_momentum() const;

  void measure(const ChainGroup& group);
  /// Adds the latest measurement.
  void add(const Lanes& weights, Sums& sums) const;

  /// `sums` belong to the groups from `first_group` on. It is empty unless every batch has a
  /// sample.
  DensityBatches batches(std::span<const Sums> sums, std::uint64_t first_group,
                         const SumOverRanks& sum_over_ranks) const;

 private:
  /// Of one chain, in the basis.
  struct Sample {
    std::vector<double> drawn;  // φ(r')
    std::vector<double> real;   // the mean of φ(r_i) Ψ(r_i → r')/Ψ
    std::vector<double> imaginary;
    std::vector<std::pair<double, double>> moves;  // each particle's |r_i - r'|, and its share
    double rarity = 0;                             // 1 over the probability of r'
  };

  Engine engine_;
  CloudBasis basis_;
  DensityLayout layout_;
  Place twist_;  // of a box: every function of the basis has its phase
  int dim_;
  std::uint64_t groups_;
  std::array<Sample, kGroupSize> samples_;
};

}  // namespace driftwalk
