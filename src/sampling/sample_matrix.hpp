#pragma once

// Products of matrices that have a row for each sample.

#include <cstddef>
#include <string>
#include <vector>

#include "driftwalk/lanes.hpp"

namespace driftwalk {

/// Rows are padded with zeros to whole vectors.
class SampleMatrix {
 public:
  explicit SampleMatrix(int columns) : width_((columns + kGroupSize - 1) / kGroupSize) {}

  int rows() const { return static_cast<int>(vectors_.size() / width_); }
  int padded_columns() const { return width_ * kGroupSize; }
  void resize(int rows) { vectors_.resize(static_cast<std::size_t>(rows) * width_); }

  double* row(std::size_t r) { return reinterpret_cast<double*>(&vectors_[r * width_]); }
  const double* row(std::size_t r) const {
    return reinterpret_cast<const double*>(&vectors_[r * width_]);
  }

 private:
  struct alignas(64) Vector {
    Lanes lanes;
  };

  int width_;
  std::vector<Vector> vectors_;
};

/// Sets the square matrix `product` to aᵀ b over the rows [first, end). If it is known to be
/// symmetric, only the lower triangle is sure to be set.
using ProductKernel = void(const SampleMatrix& a, const SampleMatrix& b, int first, int end,
                           bool symmetric, SampleMatrix& product);

ProductKernel* product_kernel(const std::string& instruction_set);

}  // namespace driftwalk
