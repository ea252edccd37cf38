#pragma once

#include "model/box.hpp"
#include "simd/packed_cell.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The images of a pair that the network sees in a periodic box. Its functions reach a few shells
/// of neighbours. In a small box that is beyond the cell's reach, so each of the 2^Dim nearest
/// images counts as a pair of its own. Lengths are in the features' unit.
template <int Dim>
class PairImages {
 public:
  using Point = GroupPoint<Dim>;

  PairImages(const Model& model, double unit) : cell_(box_of(model).cell, unit) {
    const Box& box = box_of(model);
    const double wanted = std::array{8.0, 5.5, 3.6}[Dim - 1] * box.spacing;
    count_ = box.cell.reach < 0.8 * wanted ? 1 << Dim : 1;
    reach_ = std::min(wanted, (count_ > 1 ? 2 : 1) * box.cell.reach) / unit;
    for (int d = 0; d < Dim; ++d) {
      vectors_[d] = displaced({}, 1 / unit, box.cell.reduced.vectors[d]);
      duals_[d] = box.cell.reduced.duals[d];
    }
  }

  int count() const { return count_; }
  double reach() const { return reach_; }

  /// Each bit of `image` takes the second nearest along one lattice vector.
  DRIFTWALK_INLINE Point apart(const Point& a, const Point& b, int image) const {
    const Point nearest = cell_.separation(a, b);
    Point d = nearest;
    for (int e = 0; e < Dim; ++e) {
      if ((image >> e & 1) != 0)
        d = fma(Point::at(vectors_[e]), select(dot(nearest, Point::at(duals_[e])) < 0, 1, -1), d);
    }
    return d;
  }

 private:
  PackedCell cell_;
  int count_;
  double reach_;
  Place vectors_[Dim];
  Place duals_[Dim];
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
