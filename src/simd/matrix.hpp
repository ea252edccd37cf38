#pragma once

// Matrices whose elements are packs, so that each chain has a matrix of its own.

#include <algorithm>
#include <cstddef>
#include <vector>

#include "simd/pack.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A matrix in memory that something else owns.
template <class T>
struct View {
  T* data;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;

  DRIFTWALK_INLINE T& operator()(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return data[row * row_stride + column * column_stride];
  }
  DRIFTWALK_INLINE View transposed() const { return {data, column_stride, row_stride}; }
  /// The part that starts at this element.
  DRIFTWALK_INLINE View from(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return {&(*this)(row, column), row_stride, column_stride};
  }
};

/// Rows of numbers, packs or points, which start as zero.
template <class T>
class Table {
 public:
  Table(int rows, int columns)
      : columns_(columns), data_(static_cast<std::size_t>(rows) * columns) {}

  DRIFTWALK_INLINE T& operator()(std::ptrdiff_t row, std::ptrdiff_t column) {
    return data_[row * columns_ + column];
  }
  DRIFTWALK_INLINE const T& operator()(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return data_[row * columns_ + column];
  }

  /// With a column for each `Element` that a T consists of.
  template <class Element = T>
  DRIFTWALK_INLINE View<Element> view() const {
    constexpr std::ptrdiff_t kParts = std::is_same_v<T, Element> ? 1 : parts<Element>();
    return {reinterpret_cast<Element*>(data_.data()), columns_ * kParts, 1};
  }

 private:
  template <class Element>
  static constexpr std::size_t parts() {
    constexpr std::size_t kWhole = sizeof(T);
    return kWhole / sizeof(Element);
  }

  std::ptrdiff_t columns_;
  mutable std::vector<T> data_;  // a view does not tell reading from writing
};

struct Shape {
  int rows;
  int columns;
  int depth;               ///< the length of the sums
  bool symmetric = false;  ///< a promise about the product, which saves half of the work
};

/// One block of multiply(), whose sums stay in registers.
template <int Rows, int Columns, class T, class Real>
DRIFTWALK_INLINE void multiply_block(View<T> a, View<Real> b, View<Real> product, int depth) {
  Real sum[Rows][Columns];
  for (auto& row : sum) {
    for (Real& element : row) element = 0;
  }
  for (int k = 0; k < depth; ++k) {
    Real right[Columns];
    for (int c = 0; c < Columns; ++c) right[c] = b(k, c);
    for (int r = 0; r < Rows; ++r) {
      const Real left = a(r, k);
      for (int c = 0; c < Columns; ++c) sum[r][c] = fma(left, right[c], sum[r][c]);
    }
  }
  for (int r = 0; r < Rows; ++r) {
    for (int c = 0; c < Columns; ++c) product(r, c) = sum[r][c];
  }
}

/// multiply() for a shape that holds at least one block. Blocks at an edge overlap those before.
template <int Rows, int Columns, class T, class Real>
void multiply_blocks(View<T> a, View<Real> b, View<Real> product, const Shape& shape) {
  for (int top = 0; top < shape.rows; top += Rows) {
    const int r = std::min(top, shape.rows - Rows);
    const int end = shape.symmetric ? r + Rows : shape.columns;
    for (int left = 0; left < end; left += Columns) {
      const int c = std::min(left, shape.columns - Columns);
      multiply_block<Rows, Columns>(a.from(r, 0), b.from(0, c), product.from(r, c), shape.depth);
    }
  }
}

/// product = a b, where `a` holds packs or numbers that all chains share. Each sum is taken in
/// order, so the blocking does not change a bit.
template <class T, class Real>
void multiply(View<T> a, View<Real> b, View<Real> product, const Shape& shape) {
  constexpr int kRows = Real::kParts == 1 ? 4 : Real::kParts == 2 ? 2 : 1;
  constexpr int kColumns = Real::kParts == 1 ? 4 : Real::kParts <= 4 ? 2 : 1;
  if (shape.rows < kRows || shape.columns < kColumns) {
    multiply_blocks<1, 1>(a, b, product, shape);
  } else if (Real::kParts == 1 && shape.columns % 5 == 0) {
    multiply_blocks<kRows, Real::kParts == 1 ? 5 : kColumns>(a, b, product, shape);
  } else if (Real::kParts == 1 && shape.columns % 6 == 0) {
    multiply_blocks<kRows, Real::kParts == 1 ? 6 : kColumns>(a, b, product, shape);
  } else {
    multiply_blocks<kRows, kColumns>(a, b, product, shape);
  }
  for (int r = 0; shape.symmetric && r < shape.rows; ++r) {
    for (int c = 0; c < r; ++c) product(c, r) = product(r, c);
  }
}

/// Σ a(r, c) b(r, c)
template <class T, class Real>
Real contract(View<T> a, View<Real> b, int rows, int columns) {
  Real total = 0;
  for (int r = 0; r < rows; ++r) {
    Real sum = 0;
    for (int c = 0; c < columns; ++c) sum = fma(b(r, c), a(r, c), sum);
    total += sum;
  }
  return total;
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
