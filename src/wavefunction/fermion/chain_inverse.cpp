// Compiled once per instruction set.

#include "wavefunction/fermion/chain_inverse.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "simd/division.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {
namespace panels {

constexpr int kTile = 4;  // rows of a panel whose sums stay in registers

DRIFTWALK_INLINE double* numbers_of(PanelRow* rows) { return reinterpret_cast<double*>(rows); }

/// Longer blocks pass through memory less often, but more of their updates are short products.
int panels_of_block(int size) { return std::max(std::min(size / 5, 60) / kPanelWidth, 1); }

/// to[k] = Σ_m rows[k][m] panel[m]
template <int Rows>
DRIFTWALK_INLINE void overlap_tile(const double* rows, const PanelRow* panel, std::ptrdiff_t depth,
                                   PanelRow* to) {
  constexpr int kTurns = Rows == 1 ? 4 : Rows == 2 ? 2 : 1;  // so that no sum waits for itself
  PanelRow sum[kTurns][Rows];
  for (auto& turn : sum) {
    for (PanelRow& each : turn) each = PanelRow::zero();
  }
#pragma GCC unroll 4
  for (std::ptrdiff_t m = 0; m < depth; m += kTurns) {
    for (int t = 0; t < kTurns; ++t) {
      const PanelRow line = panel[m + t];
      for (int k = 0; k < Rows; ++k) sum[t][k] = fma(line, rows[k * depth + m + t], sum[t][k]);
    }
  }
  for (int k = 0; k < Rows; ++k) {
    for (int t = 1; t < kTurns; ++t) sum[0][k] += sum[t][k];
    to[k] = sum[0][k];
  }
}

[[gnu::noinline]] void overlaps(const double* rows, int count, const PanelRow* panel,
                                std::ptrdiff_t depth, PanelRow* to) {
  while (count > 0) {
    const int taken = count % 4 == 0 ? 4 : std::min(count, 3);
    if (taken == 4) overlap_tile<4>(rows, panel, depth, to);
    if (taken == 3) overlap_tile<3>(rows, panel, depth, to);
    if (taken == 2) overlap_tile<2>(rows, panel, depth, to);
    if (taken == 1) overlap_tile<1>(rows, panel, depth, to);
    rows += taken * depth;
    to += taken;
    count -= taken;
  }
}

/// panel[m] += Σ_k pivots[m][k] overlaps[k], with the pivots as [tile][k][row of the tile].
/// Meanwhile it fetches the `next` panel.
[[gnu::noinline]] void add_products(const double* pivots, const PanelRow* overlaps, int count,
                                    PanelRow* panel, std::ptrdiff_t depth, const PanelRow* next) {
  for (std::ptrdiff_t m = 0; m < depth; m += kTile) {
    PanelRow sum[kTile];
    for (int r = 0; r < kTile; ++r) sum[r] = panel[m + r];
    for (std::size_t byte = 0; byte < sizeof(sum); byte += 64)
      __builtin_prefetch(reinterpret_cast<const char*>(next + m) + byte, 0, 2);
#pragma GCC unroll 4
    for (int k = 0; k < count; ++k, pivots += kTile) {
      const PanelRow line = overlaps[k];
      for (int r = 0; r < kTile; ++r) sum[r] = fma(line, pivots[r], sum[r]);
    }
    for (int r = 0; r < kTile; ++r) panel[m + r] = sum[r];
  }
}

/// Of a table whose rows are real, or in turn the real and the imaginary parts.
template <class Scalar>
Scalar element(const double* at) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return at[0];
  } else {
    return {at[0], at[kPanelWidth]};
  }
}

/// |Re| + |Im|, which cannot overflow as a square would.
template <class Scalar>
double size_of(const Scalar& a) {
  return std::abs(std::real(a)) + std::abs(std::imag(a));
}

}  // namespace panels

template <class Scalar>
ChainInverse<Scalar>::ChainInverse(int size)
    : n_(size),
      depth_(padded(kParts * size, panels::kTile)),
      panels_(padded(size, kPanelWidth) / kPanelWidth),
      panels_of_block_(panels::panels_of_block(size)),
      data_(static_cast<std::size_t>(panels_) * depth_),
      rows_(static_cast<std::size_t>(panels_of_block_) * kPanelWidth * kParts * depth_) {}

template <class Scalar>
const double* ChainInverse<Scalar>::column(int j) const {
  return reinterpret_cast<const double*>(data_.data() + j / kPanelWidth * depth_) + j % kPanelWidth;
}

template <class Scalar>
double* ChainInverse<Scalar>::column(int j) {
  return panels::numbers_of(panel(j / kPanelWidth)) + j % kPanelWidth;
}

template <class Scalar>
double* ChainInverse<Scalar>::noted_row(int move) {
  return rows_.data() + static_cast<std::ptrdiff_t>(move) * kParts * depth_;
}

template <class Scalar>
void ChainInverse<Scalar>::read_column(int i, LaneOf<double> to) const {
  const double* from = column(i);
#pragma GCC unroll 4
  for (std::ptrdiff_t k = 0, end = kParts * n_; k < end; ++k) to[k] = from[k * kPanelWidth];
}

template <class Scalar>
void ChainInverse<Scalar>::note(LaneOf<const double> row, int move) {
  double* to = noted_row(move);
#pragma GCC unroll 4
  for (std::ptrdiff_t k = 0, end = kParts * n_; k < end; k += kParts) {
    to[k] = row[k];
    if constexpr (kParts == 2) {
      to[k + 1] = -row[k + 1];
      to[depth_ + k] = row[k + 1];
      to[depth_ + k + 1] = row[k];
    }
  }
}

template <class Scalar>
Scalar ChainInverse<Scalar>::move(int i, LaneOf<const double> row) {
  note(row, static_cast<int>(moved_.size()));
  return apply_noted(i);
}

/// Sherman and Morrison within the panel: each column takes a multiple of column i, and all but
/// that one keep what they had.
template <class Scalar>
Scalar ChainInverse<Scalar>::apply_noted(int i) {
  const int own = i % kPanelWidth;
  PanelRow* lines = panel(i / kPanelWidth);
  PanelRow takes[kParts], keeps = PanelRow::at({1, 1, 1});
  panels::overlaps(noted_row(static_cast<int>(moved_.size())), kParts, lines, depth_, takes);
  moved_.push_back(i);
  double* shares = panels::numbers_of(takes);
  const Scalar ratio = panels::element<Scalar>(shares + own);
  if (!(panels::size_of(ratio) > 0)) return ratio;
  const Scalar over_ratio = 1.0 / ratio;
  for (int j = 0; j < kPanelWidth; ++j) {
    const Scalar share = j == own ? over_ratio : -panels::element<Scalar>(shares + j) * over_ratio;
    shares[j] = std::real(share);
    if constexpr (kParts == 2) shares[kPanelWidth + j] = std::imag(share);
  }
  panels::numbers_of(&keeps)[own] = 0;

  const PanelRow real = takes[0], imaginary = takes[kParts - 1], mask = keeps;
  const auto kept = [&](std::ptrdiff_t m) __attribute__((always_inline)) {
    PanelRow line = lines[m];
    for (int d = 0; d < PanelRow::kDim; ++d) line[d] *= mask[d];
    return line;
  };
  const double* pivot = column(i);
  for (std::ptrdiff_t m = 0, end = kParts * n_; m < end; m += kParts) {
    const Scalar p = panels::element<Scalar>(pivot + m * kPanelWidth);
    if constexpr (kParts == 1) {
      lines[m] = fma(real, p, kept(m));
    } else {
      lines[m] = fma(real, p.real(), fma(imaginary, -p.imag(), kept(m)));
      lines[m + 1] = fma(real, p.imag(), fma(imaginary, p.real(), kept(m + 1)));
    }
  }
  return ratio;
}

template <class Scalar>
void ChainInverse<Scalar>::end_turn(int i, PanelScratch& scratch) {
  if ((i + 1) % kPanelWidth != 0 && i + 1 != n_) return;
  const int own = i / kPanelWidth, first = own / panels_of_block_ * panels_of_block_;
  const Range block{first, std::min(first + panels_of_block_, panels_)};
  const int moves = static_cast<int>(moved_.size());
  catch_up({moved_before_panel_, moves}, block, {own, own + 1}, scratch);
  moved_before_panel_ = moves;
  if (own + 1 < block.end) return;
  catch_up({0, moves}, {0, panels_}, block, scratch);
  moved_.clear();
  moved_before_panel_ = 0;
}

/// The columns of the moved particles are final, and the row of one dotted with the column of
/// another is 0. So subtracting Σ_k (row_k · column) column_k makes any other column orthogonal to
/// all the new rows.
template <class Scalar>
void ChainInverse<Scalar>::catch_up(Range moves, Range panels, Range spared,
                                    PanelScratch& scratch) {
  using panels::kTile;
  const int count = kParts * (moves.end - moves.first);
  if (count == 0 || panels.end - panels.first == spared.end - spared.first) return;
  scratch.pivots.resize(rows_.size());
  scratch.overlaps.resize(std::max<std::size_t>(scratch.overlaps.size(), count));
  for (int k = 0; k < count; k += kParts) {
    const double* from = column(moved_[moves.first + k / kParts]);
    double* to = &scratch.pivots[k * kTile];
    for (int m = 0; m < depth_; m += kTile, to += count * kTile, from += kTile * kPanelWidth) {
      for (int r = 0; r < kTile; ++r) {
        to[r] = -from[r * kPanelWidth];
        if constexpr (kParts == 2)  // times i
          to[kTile + r] = r % 2 == 0 ? from[(r + 1) * kPanelWidth] : -from[(r - 1) * kPanelWidth];
      }
    }
  }
  const auto unspared = [&](int p) { return p == spared.first ? spared.end : p; };
  for (int p = unspared(panels.first), next = 0; p < panels.end; p = next) {
    next = unspared(p + 1);
    panels::overlaps(noted_row(moves.first), count, panel(p), depth_, scratch.overlaps.data());
    panels::add_products(scratch.pivots.data(), scratch.overlaps.data(), count, panel(p), depth_,
                         panel(next < panels.end ? next : p));
  }
}

template <class Scalar>
void ChainInverse<Scalar>::start_rebuild(const double* weights) {
  for (PanelRow& line : data_) line = PanelRow::zero();
  for (int j = 0; j < n_; ++j) column(j)[j * kParts * kPanelWidth] = weight_of(weights, j);
  moved_.clear();
  moved_before_panel_ = 0;
}

template <class Scalar>
void ChainInverse<Scalar>::insert(int first, LaneOf<const double> rows, std::span<Scalar> pivots,
                                  PanelScratch& scratch) {
  const int count = static_cast<int>(pivots.size()), own = first / kPanelWidth;
  for (int k = 0; k < count; ++k) note({&rows[k * kParts * n_], rows.lanes}, k);
  const bool is_odd = choose_columns(first, count, scratch);
  for (int k = 0; k < count; ++k) pivots[k] = apply_noted(first + k);
  if (is_odd) pivots[0] = -pivots[0];
  catch_up({0, count}, {0, panels_}, {own, own + 1}, scratch);
  moved_.clear();
}

/// Columns from `first` on belong to no particle yet. An elimination in their products with the
/// noted rows finds the largest pivots. Returns whether it swapped an odd number of times.
template <class Scalar>
bool ChainInverse<Scalar>::choose_columns(int first, int count, PanelScratch& scratch) {
  const int free = n_ - first, lines = kParts * count;
  scratch.overlaps.resize(std::max<std::size_t>(scratch.overlaps.size(), lines));
  std::vector<Scalar> table(static_cast<std::size_t>(count) * free);
  for (int left = 0; left < free; left += kPanelWidth) {
    panels::overlaps(noted_row(0), lines, panel((first + left) / kPanelWidth), depth_,
                     scratch.overlaps.data());
    for (int k = 0; k < count; ++k) {
      const double* from = panels::numbers_of(&scratch.overlaps[kParts * k]);
      for (int j = 0; j < std::min(kPanelWidth, free - left); ++j)
        table[k * free + left + j] = panels::element<Scalar>(from + j);
    }
  }
  bool is_odd = false;
  for (int k = 0; k < count; ++k) {
    const Scalar* row = &table[k * free];
    int best = k;
    for (int j = k + 1; j < free; ++j) {
      if (panels::size_of(row[j]) > panels::size_of(row[best])) best = j;
    }
    if (best != k) {
      is_odd = !is_odd;
      for (int l = k; l < count; ++l) std::swap(table[l * free + k], table[l * free + best]);
      double *one = column(first + k), *other = column(first + best);
      for (int m = 0; m < depth_ * kPanelWidth; m += kPanelWidth) std::swap(one[m], other[m]);
    }
    for (int l = k + 1; l < count; ++l) {
      Scalar* later = &table[l * free];
      const Scalar factor = later[k] / row[k];
      for (int j = k + 1; j < free; ++j) later[j] -= factor * row[j];
    }
  }
  return is_odd;
}

template class ChainInverse<double>;
template class ChainInverse<std::complex<double>>;

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
