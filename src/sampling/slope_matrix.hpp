#pragma once

// The derivatives of ln Ψ by thousands of parameters, for a batch of samples.

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "simd/division.hpp"

namespace driftwalk {

/// A row for each sample. Rows and columns are padded with zeros.
class SlopeMatrix {
 public:
  static constexpr int kRowBlock = 4;
  static constexpr int kColumnBlock = 16;

  SlopeMatrix(int rows, int columns)
      : rows_(padded(rows, kRowBlock)),
        width_(padded(columns, kColumnBlock) / kColumnBlock),
        blocks_(static_cast<std::size_t>(rows_) * width_) {}

  int padded_rows() const { return rows_; }
  int padded_columns() const { return width_ * kColumnBlock; }

  float* row(std::size_t r) { return blocks_[r * width_].numbers; }
  const float* row(std::size_t r) const { return blocks_[r * width_].numbers; }

 private:
  struct alignas(64) Block {
    float numbers[kColumnBlock];
  };

  int rows_;
  int width_;
  std::vector<Block> blocks_;
};

/// Adds the products of the rows with each other to the lower triangle of `products`, which is
/// square and of the padded size. It takes every `step`th block of rows, from `first` on.
using GramKernel = void(const SlopeMatrix& slopes, int first, int step, std::span<double> products);

GramKernel* gram_kernel(const std::string& instruction_set);

}  // namespace driftwalk
