// How a ChainInverse is found from scratch. Compiled once per instruction set.

#include <algorithm>
#include <cmath>
#include <utility>

#include "wavefunction/fermion/chain_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using column_products::Index;
using column_products::kPanel;
using column_products::Lengths;
using column_products::Register;

namespace {

/// In a table whose rows are real, or in turn the real and the imaginary parts.
template <int Parts>
int largest(const double* row, Index stride, int count) {
  int best = 0;
  double record = 0;
  for (int j = 0; j < count; ++j) {
    const double size = std::abs(row[j]) + (Parts == 2 ? std::abs(row[stride + j]) : 0);
    best = size > record ? j : best;
    record = std::max(record, size);
  }
  return best;
}

/// Subtracts multiples of the first of `count` such rows from the others, which clears element k.
template <class Scalar>
void eliminate(double* rows, Index stride, int count, int k, int end) {
  constexpr bool kIsReal = std::is_same_v<Scalar, double>;
  const auto element = [&](const double* row) {
    if constexpr (kIsReal) {
      return row[k];
    } else {
      return Scalar(row[k], row[stride + k]);
    }
  };
  const Scalar over_pivot = 1.0 / element(rows);
  for (Index l = 1; l < count; ++l) {
    double* later = rows + (kIsReal ? l : 2 * l) * stride;
    const Scalar factor = element(later) * over_pivot;
    for (Index j = k & -kNativeLanes; j < end; j += kNativeLanes) {
      const Register re = Register::load(rows + j);
      const Register rest = fnma(re, std::real(factor), Register::load(later + j));
      if constexpr (kIsReal) {
        rest.store(later + j);
      } else {
        const Register im = Register::load(rows + stride + j);
        fma(im, factor.imag(), rest).store(later + j);
        fnma(im, factor.real(), fnma(re, factor.imag(), Register::load(later + stride + j)))
            .store(later + stride + j);
      }
    }
  }
}

}  // namespace

/// Gauss-Jordan elimination from the unit matrix. The orbitals are kept in the order of their
/// columns, so all elements from `first` on are still those of the unit matrix. They are neither
/// stored nor multiplied, which halves the work.
template <class Scalar>
void ChainInverse<Scalar>::insert(int first, const double* weights, std::span<Scalar> pivots,
                                  UpdateScratch& scratch) {
  const int count = static_cast<int>(pivots.size()), end = first + count;
  for (int k = 0; k < count; ++k) order_row(k, weights);
  overlap_free_columns(first, count, scratch);
  const bool is_odd = choose_columns(first, count, scratch);

  const Range block{first, padded(end, kQuad)};
  lengths_.depth = Lengths::of(kParts * end).depth;
  for (int i = first; i < end; ++i) own_column(i)[kParts * i] = 1;
  for (int i = first; i < end; ++i) {
    pivots[i - first] = weigh_row(i);
    move(i);
    if ((i + 1) % kQuad == 0 || i + 1 == end) spread_within(block, i, scratch);
  }
  if (is_odd) pivots[0] = -pivots[0];
  catch_up(block, {0, first}, scratch);
  const auto columns = pivots_from(0, scratch);
  for (int j = block.end; j < width_; j += kPanel) {
    column_products::subtract_pivots(columns, &scratch.of_free_columns[(j - first) * kParts],
                                     own_column(j), std::min(kPanel, width_ - j), lengths_,
                                     nullptr);
  }
  moved_.clear();
  lengths_ = Lengths::of(kParts * n_);
  if (end == n_) restore_order(weights);
}

template <class Scalar>
void ChainInverse<Scalar>::order_row(int k, const double* weights) {
  double *row = noted_row(k), *spare = spare_row();
  std::copy_n(row, kParts * n_, spare);
  for (int m = 0; m < n_; ++m) {
    for (int part = 0; part < kParts; ++part)
      row[kParts * m + part] = spare[kParts * order_[m] + part] * weight_of(weights, order_[m]);
  }
  split_row(k);
}

template <class Scalar>
void ChainInverse<Scalar>::restore_order(const double* weights) {
  double* spare = spare_row();
  for (int j = 0; j < n_; ++j) {
    double* own = own_column(j);
    std::copy_n(own, kParts * n_, spare);
    for (int m = 0; m < n_; ++m) {
      for (int part = 0; part < kParts; ++part)
        own[kParts * order_[m] + part] = spare[kParts * m + part] * weight_of(weights, order_[m]);
    }
  }
}

/// The columns from `first` on belong to no particle yet.
template <class Scalar>
void ChainInverse<Scalar>::overlap_free_columns(int first, int count, UpdateScratch& scratch) {
  scratch.of_free_columns.resize(static_cast<std::size_t>(kParts) * padded(n_, kPanel));
  for (int left = first; left < n_; left += kPanel) {
    const auto overlaps =
        std::span(scratch.of_free_columns).subspan((left - first) * kParts, count * kParts);
    column_products::find_overlaps(noted_row(0), column(left), std::min(kPanel, width_ - left),
                                   {Index{kParts} * first, lengths_.stride}, overlaps);
    for (Index r = 0; r < std::ssize(overlaps); ++r) {
      const double* by_the_ones = noted_row(0) + r * lengths_.stride + kParts * left;
      for (Index j = 0; j < std::min(kPanel, n_ - left); ++j)
        overlaps[r].with[j] += by_the_ones[kParts * j];
    }
  }
}

/// An elimination in a copy of those overlaps finds the largest pivots. Returns whether it swapped
/// an odd number of times.
template <class Scalar>
bool ChainInverse<Scalar>::choose_columns(int first, int count, UpdateScratch& scratch) {
  const int free = n_ - first;
  const auto panel_of = [&](int j) {
    return &scratch.of_free_columns[j / kPanel * kPanel * kParts];
  };
  const int stride = padded(free, kPanel);
  scratch.table.resize(static_cast<std::size_t>(kParts) * count * stride);
  const auto line = [&](int r) { return &scratch.table[static_cast<std::size_t>(r) * stride]; };
  for (int j = 0; j < free; j += kPanel) {
    for (int r = 0; r < kParts * count; ++r) std::ranges::copy(panel_of(j)[r].with, line(r) + j);
  }
  bool is_odd = false;
  for (int k = 0; k < count; ++k) {
    const int best = k + largest<kParts>(line(kParts * k) + k, stride, free - k);
    if (best != k) {
      is_odd = !is_odd;
      std::swap(order_[first + k], order_[first + best]);
      std::swap_ranges(own_column(first + k), own_column(first + k) + kParts * first,
                       own_column(first + best));
      for (int r = 0; r < kParts * count; ++r) {
        double* elements = noted_row(0) + r * lengths_.stride + kParts * first;
        for (int part = 0; part < kParts; ++part)
          std::swap(elements[kParts * k + part], elements[kParts * best + part]);
        std::swap(line(r)[k], line(r)[best]);
        std::swap(panel_of(k)[r].with[k], panel_of(best)[r].with[best % kPanel]);
      }
    }
    eliminate<Scalar>(line(kParts * k), stride, count - k, k, free);
  }
  return is_odd;
}

template void ChainInverse<double>::insert(int, const double*, std::span<double>, UpdateScratch&);
template void ChainInverse<std::complex<double>>::insert(int, const double*,
                                                         std::span<std::complex<double>>,
                                                         UpdateScratch&);

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
