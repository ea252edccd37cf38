#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "sampling/sample_matrix.hpp"

namespace driftwalk {

/// Adds integers over all ranks, and leaves the totals on each.
using SumOverRanks = std::function<void(std::span<std::int64_t>)>;

/// One group's samples of several vectors of equal length: a matrix for each.
using SampleBlocks = std::vector<SampleMatrix>;

/// Σ a bᵀ over the samples, for two of those vectors.
struct Product {
  int a;
  int b;
  bool symmetric;
};

/// The products over all groups of all ranks, with the same bits however the groups are dealt out.
/// By Cauchy-Schwarz no partial sum of an element exceeds the product of two norms, so in that unit
/// one 64-bit integer holds it, and is all that the ranks exchange. A product is NaN if a sample
/// is not finite.
std::vector<Eigen::MatrixXd> exact_products(std::span<const SampleBlocks> groups, int length,
                                            std::span<const Product> products,
                                            ProductKernel* multiply, const SumOverRanks& sum);

}  // namespace driftwalk
