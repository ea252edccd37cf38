#pragma once

// What a sampled density matrix says.

#include <optional>
#include <string>
#include <vector>

#include "estimators/density_matrix.hpp"
#include "estimators/estimator.hpp"

namespace driftwalk {

struct DensityResult {
  /// Of the matrix with trace 1: the largest, and then those that stand out from the noise.
  std::vector<Estimate> occupations;
  Estimate trace;  ///< within the basis
  int functions = 0;
  Distribution momenta;  ///< particles per volume of momentum space, against |k|
  std::optional<std::string> warning;
};

DensityResult density_result(const Model& model, const DensityMatrix& matrix,
                             const DensityBatches& batches);

/// a + scale (b - c), batch by batch.
DensityBatches shifted_by(DensityBatches a, double scale, const DensityBatches& b,
                          const DensityBatches& c);

}  // namespace driftwalk
