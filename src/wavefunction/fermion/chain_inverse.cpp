// Compiled once per instruction set.

#include "wavefunction/fermion/chain_inverse.hpp"

#include <algorithm>
#include <numeric>

#include "simd/division.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

using column_products::Index;
using column_products::kPanel;
using column_products::Lengths;
using column_products::Overlaps;
using column_products::Register;

namespace {

/// Longer blocks pass through memory less often, but their rows crowd the second cache.
constexpr int kLongestBlock = 48;

int block_of(int size) {
  return padded(static_cast<int>(divide_up(size, divide_up(size, kLongestBlock))), kQuad);
}

/// Of a column with a row, which is real or has two parts.
template <class Scalar>
Scalar overlap(const Overlaps* row, int j) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return row[0].with[j];
  } else {
    return {row[0].with[j], row[1].with[j]};
  }
}

template <class Tag = RealTag>
void times_i(const double* from, Index depth, double* to) {
  if constexpr (hn::MaxLanes(Tag()) > 1) {
    const Tag tag;
    for (Index m = 0; m < depth; m += kNativeLanes) {
      const auto swapped = hn::Reverse2(tag, hn::LoadU(tag, from + m));
      hn::StoreU(hn::OddEven(swapped, hn::Neg(swapped)), tag, to + m);
    }
  } else {
    for (Index m = 0; m < depth; m += 2) {
      to[m] = -from[m + 1];
      to[m + 1] = from[m];
    }
  }
}

}  // namespace

template <class Scalar>
ChainInverse<Scalar>::ChainInverse(int size)
    : n_(size),
      width_(padded(size, kQuad)),
      block_(block_of(size)),
      lengths_(Lengths::of(kParts * size)),
      data_(width_ * lengths_.stride / kGroupSize),
      order_(size),
      moved_before_(width_ / kQuad + 1),
      rows_((std::max(block_, kInserted) + 1) * kParts * lengths_.stride / kGroupSize) {}

/// A complex row r gives conj r and i conj r. As real vectors, their products with a column are
/// the parts of that of r.
template <class Scalar>
void ChainInverse<Scalar>::split_row(int move) {
  if constexpr (kParts == 2) {
    double* row = noted_row(move);
    for (Index m = 1; m < lengths_.depth; m += 2) row[m] = -row[m];
    times_i(row, lengths_.depth, row + lengths_.stride);
  }
}

template <class Scalar>
Scalar ChainInverse<Scalar>::weigh_row(int i) {
  const int own = i % kQuad;
  Overlaps overlaps[kParts];
  column_products::overlap_tile<kParts>(new_row(), column(i - own), lengths_, overlaps, 0);
  const Scalar ratio = overlap<Scalar>(overlaps, own);
  shares_[0] = ratio == 0.0 ? 1.0 : 1.0 / ratio;
  for (int c = 1; c < kQuad; ++c)
    shares_[c] = ratio == 0.0 ? 0.0 : -overlap<Scalar>(overlaps, own ^ c) * shares_[0];
  return ratio;
}

template <class Scalar>
void ChainInverse<Scalar>::begin_move(int i) {
  split_row(static_cast<int>(moved_.size()));
  weigh_row(i);
}

/// Sherman and Morrison within the quad.
template <class Scalar>
void ChainInverse<Scalar>::move(int i) {
  const Index depth = lengths_.depth;
  const std::array<Scalar, kQuad> shares = shares_;
  moved_.push_back(column(i));
  double* to[kQuad];  // the pivot comes first
  for (int c = 0; c < kQuad; ++c) to[c] = own_column(i ^ c);
  double* const turned = spare_row();
  if constexpr (kParts == 2) times_i(to[0], depth, turned);
  const auto add = [&](Index m, const Register& pivot, Scalar share, const Register& to_what)
      __attribute__((always_inline)) {
    const Register sum = fma(pivot, std::real(share), to_what);
    return kParts == 1 ? sum : fma(Register::load(turned + m), std::imag(share), sum);
  };
  for (Index m = 0; m < depth; m += kNativeLanes) {
    const Register pivot = Register::load(to[0] + m);
    for (int c = 0; c < kQuad; ++c)
      add(m, pivot, shares[c], c == 0 ? Register(0) : Register::load(to[c] + m)).store(to[c] + m);
  }
}

template <class Scalar>
void ChainInverse<Scalar>::end_quad(int i, UpdateScratch& scratch) {
  const int first = i / block_ * block_;
  const Range block{first, std::min(first + block_, width_)};
  if (!spread_within(block, i, scratch)) return;
  catch_up(block, {0, block.first}, scratch);
  catch_up(block, {block.end, width_}, scratch);
  moved_.clear();
}

/// After the last particle i of a quad. It climbs the tree for as long as a branch is complete, and
/// returns whether the block is.
template <class Scalar>
bool ChainInverse<Scalar>::spread_within(Range block, int i, UpdateScratch& scratch) {
  moved_before_[block.first / kQuad] = 0;
  moved_before_[i / kQuad + 1] = static_cast<int>(moved_.size());
  const auto branch = [&](int offset, int size) {
    return Range{block.first + offset, std::min(block.first + offset + size, block.end)};
  };
  for (int size = kQuad; size < block.end - block.first; size *= 2) {
    const int offset = (i - block.first) & -size;
    const Range own = branch(offset, size), sibling = branch(offset ^ size, size);
    if (sibling.first >= block.end) continue;
    catch_up(own, sibling, scratch);
    if (sibling.first > own.first) return false;
  }
  return true;
}

/// The columns of the waiting moves from this one on. A complex one is followed by i times itself.
template <class Scalar>
std::span<const double* const> ChainInverse<Scalar>::pivots_from(std::size_t move,
                                                                 UpdateScratch& scratch) {
  const std::span<const double* const> columns = std::span(moved_).subspan(move);
  if constexpr (kParts == 1) return columns;
  scratch.turned.resize(std::max(scratch.turned.size(), columns.size() * lengths_.stride));
  scratch.pivots.resize(2 * columns.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    double* turned = &scratch.turned[k * lengths_.stride];
    times_i(columns[k], lengths_.depth, turned);
    scratch.pivots[2 * k] = columns[k];
    scratch.pivots[2 * k + 1] = turned;
  }
  return scratch.pivots;
}

/// The columns of the last moved particles, the `movers`, have taken each other's moves: the row of
/// one dotted with the column of another is 0. So subtracting Σ_k (row_k · column) column_k makes
/// any other column orthogonal to all their rows.
template <class Scalar>
void ChainInverse<Scalar>::catch_up(Range movers, Range columns, UpdateScratch& scratch) {
  const int first = moved_before_[movers.first / kQuad];
  if (first == std::ssize(moved_) || columns.first == columns.end) return;
  const auto pivots = pivots_from(first, scratch);
  Overlaps overlaps[kParts * kLongestBlock];
  for (int j = columns.first; j < columns.end; j += kPanel) {
    const int width = std::min(kPanel, columns.end - j);
    column_products::find_overlaps(noted_row(first), column(j), width, lengths_,
                                   {overlaps, pivots.size()});
    column_products::subtract_pivots(pivots, overlaps, own_column(j), width, lengths_,
                                     j + width < columns.end ? column(j + width) : nullptr);
  }
}

template <class Scalar>
void ChainInverse<Scalar>::start_rebuild() {
  for (auto& line : data_) line = 0;
  std::iota(order_.begin(), order_.end(), 0);
  moved_.clear();
}

template class ChainInverse<double>;
template class ChainInverse<std::complex<double>>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
