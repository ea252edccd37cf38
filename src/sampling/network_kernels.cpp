// The network, and the products that its search calls for. Compiled once per instruction set.

#include "sampling/kernel.hpp"
#include "wavefunction/network/network.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <class Point>
std::unique_ptr<NetworkPart<Point>> make_network(const Model& model, const TrialFunction& trial) {
  return std::unique_ptr<NetworkPart<Point>>(new Network<Point::kDim>(model, trial));
}

template std::unique_ptr<NetworkPart<GroupPoint<1>>> make_network(const Model&,
                                                                  const TrialFunction&);
template std::unique_ptr<NetworkPart<GroupPoint<2>>> make_network(const Model&,
                                                                  const TrialFunction&);
template std::unique_ptr<NetworkPart<GroupPoint<3>>> make_network(const Model&,
                                                                  const TrialFunction&);

using Floats = ChannelSlice;

/// Adds the products of `Rows` rows from `a` on with `Columns` rows from `b` on, over `depth`
/// packs.
template <int Rows, int Columns>
DRIFTWALK_INLINE void add_row_products(const Floats* a, const Floats* b, std::ptrdiff_t width,
                                       int depth, View<double> to) {
  Floats sum[Rows][Columns];
  for (auto& row : sum) {
    for (Floats& each : row) each = 0;
  }
#pragma GCC unroll 2
  for (int k = 0; k < depth; ++k) {
    Floats right[Columns];
    for (int c = 0; c < Columns; ++c) right[c] = b[c * width + k];
    for (int r = 0; r < Rows; ++r) {
      const Floats left = a[r * width + k];
      for (int c = 0; c < Columns; ++c) sum[r][c] = fma(left, right[c], sum[r][c]);
    }
  }
  for (int r = 0; r < Rows; ++r) {
    for (int c = 0; c < Columns; ++c) to(r, c) += lane_sum(sum[r][c]);
  }
}

void add_all_row_products(const SlopeMatrix& slopes, int first, int step, double* products) {
  constexpr int kBlock = SlopeMatrix::kRowBlock, kRows = Floats::kParts == 1 ? kBlock : 1;
  constexpr int kColumns = Floats::kParts > 1 ? 1 : kChannelSlices == 1 ? 4 : 3;
  constexpr int kDepth = 1152 / Floats::kLanes;  // so much of a block stays in the first cache
  const int rows = slopes.padded_rows(), width = slopes.padded_columns() / Floats::kLanes;
  const auto at = [&](int r, int k) { return reinterpret_cast<const Floats*>(slopes.row(r)) + k; };
  const View<double> all{products, rows, 1};
  for (int k = 0; k < width; k += kDepth) {
    const int depth = std::min(kDepth, width - k);
    for (int top = first * kBlock; top < rows; top += step * kBlock) {
      for (int r = top; r < top + kBlock; r += kRows) {
        int c = 0;
        for (; c + kColumns <= top + kBlock; c += kColumns)
          add_row_products<kRows, kColumns>(at(r, k), at(c, k), width, depth, all.from(r, c));
        for (; c < top + kBlock; ++c)
          add_row_products<kRows, 1>(at(r, k), at(c, k), width, depth, all.from(r, c));
      }
    }
  }
}

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();

void driftwalk::DRIFTWALK_ISA::add_gram(const SlopeMatrix& slopes, int first, int step,
                                        std::span<double> products) {
  add_all_row_products(slopes, first, step, products.data());
}
