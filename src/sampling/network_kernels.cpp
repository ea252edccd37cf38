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

/// Adds the products of `Size` rows from `a` on with as many from `b` on, over `depth` packs.
template <int Size>
DRIFTWALK_INLINE void add_row_products(const Channels* a, const Channels* b, std::ptrdiff_t width,
                                       int depth, View<double> to) {
  Channels sum[Size][Size];
  for (auto& row : sum) {
    for (Channels& each : row) each = 0;
  }
  for (int k = 0; k < depth; ++k) {
    for (int c = 0; c < Size; ++c) {
      const Channels right = b[c * width + k];
      for (int r = 0; r < Size; ++r) sum[r][c] = fma(a[r * width + k], right, sum[r][c]);
    }
  }
  for (int r = 0; r < Size; ++r) {
    for (int c = 0; c < Size; ++c) to(r, c) += lane_sum(sum[r][c]);
  }
}

void add_all_row_products(const SlopeMatrix& slopes, int first, int step, double* products) {
  constexpr int kBlock = SlopeMatrix::kRowBlock, kSize = std::max(kBlock / Channels::kParts, 1);
  constexpr int kDepth = 72;  // so much of every row stays in the second cache
  const int rows = slopes.padded_rows(), width = slopes.padded_columns() / Channels::kLanes;
  const auto at = [&](int r, int k) {
    return reinterpret_cast<const Channels*>(slopes.row(r)) + k;
  };
  const View<double> all{products, rows, 1};
  for (int k = 0; k < width; k += kDepth) {
    for (int top = first * kBlock; top < rows; top += step * kBlock) {
      for (int c = 0; c < top + kBlock; c += kSize) {
        for (int r = top; r < top + kBlock; r += kSize)
          add_row_products<kSize>(at(r, k), at(c, k), width, std::min(kDepth, width - k),
                                  all.from(r, c));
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
