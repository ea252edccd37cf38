#pragma once

#include <algorithm>
#include <vector>

#include "simd/complex.hpp"
#include "system/cell.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

template <int W>
DRIFTWALK_INLINE Pack<W> nearest_whole(const Pack<W>& a) {
  DRIFTWALK_PARTWISE(Pack<W>, hn::Round(a.part[k]));
}

/// A Cell, for packs. `unit` is the length that positions are measured in.
class PackedCell {
 public:
  explicit PackedCell(const Cell& cell, double unit = 1)
      : given_(scaled(cell.given, unit)), reduced_(scaled(cell.reduced, unit)) {
    for (const Place& v : cell.neighbours) neighbours_.push_back(displaced({}, 1 / unit, v));
    is_skewed_ = !neighbours_.empty();
  }

  /// From particle b to an image of particle a: the nearest, if that lies within the cell's reach.
  template <int D, int W>
  DRIFTWALK_INLINE PackedPoint<D, W> separation(const PackedPoint<D, W>& a,
                                                const PackedPoint<D, W>& b) const {
    PackedPoint<D, W> d = a - b;
    if (is_skewed_) return shifted(d, reduced_, 0);
    for (int e = 0; e < D; ++e)
      d[e] = fnma(nearest_whole(d[e] * reduced_.duals[e][e]), reduced_.vectors[e][e], d[e]);
    return d;
  }

  /// As Cell::distance(), for a separation and its length.
  template <int D, int W>
  DRIFTWALK_INLINE Pack<W> shortest(const PackedPoint<D, W>& d, const Pack<W>& length) const {
    if (!is_skewed_) return length;
    Pack<W> change = 0;
    for (const Place& v : neighbours_)
      change = min(change, fnma(abs(dot(d, PackedPoint<D, W>::at(v))), 2, inner(v, v)));
    return root(fma(length, length, change));
  }

  /// As Cell::wrapped().
  template <int D, int W>
  DRIFTWALK_INLINE PackedPoint<D, W> wrapped(const PackedPoint<D, W>& x) const {
    return shifted(x, given_, 0.5);
  }

  /// exp(i b · x), for one of the reduced reciprocal vectors.
  template <int D>
  DRIFTWALK_INLINE Complex wave(const GroupPoint<D>& x, int axis) const {
    const Complex::Part turns = dot(x, GroupPoint<D>::at(reduced_.duals[axis]));
    const Direction<kGroupSize> angle = direction(turns - nearest_whole(turns) + 0.5);
    return {angle.cos, angle.sin};
  }

 private:
  static Basis scaled(Basis basis, double unit) {
    for (Place& v : basis.vectors) v = displaced({}, 1 / unit, v);
    for (Place& v : basis.duals) v = displaced({}, unit, v);
    return basis;
  }

  /// The image whose fractions lie within 1/2 of `middle`.
  template <class Point>
  DRIFTWALK_INLINE static Point shifted(const Point& x, const Basis& basis, double middle) {
    Point image = x;
    for (int e = 0; e < Point::kDim; ++e) {
      const auto whole = nearest_whole(dot(x, Point::at(basis.duals[e])) - middle);
      for (int f = 0; f < Point::kDim; ++f) image[f] = fnma(whole, basis.vectors[e][f], image[f]);
    }
    return image;
  }

  Basis given_;
  Basis reduced_;
  std::vector<Place> neighbours_;
  bool is_skewed_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
