#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "wavefunction/orbitals/axis_products.hpp"
#include "wavefunction/orbitals/slater_functions.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Combinations of a mean field's basis.
template <class Point>
class ExpandedOrbitals final : public OrbitalSet<Point> {
 public:
  using Real = typename Point::Real;

  /// Positions come in units of `length`.
  ExpandedOrbitals(const MeanField& field, std::vector<Expansion> expansions, double length)
      : expansions_(std::move(expansions)),
        size_(basis_size(field, expansions_)),
        length_(length),
        functions_(size_, Numbering::kCount) {
    if (field.shells.empty()) {
      basis_.reset(new AxisProducts<Point>(field, size_));
    } else if constexpr (Point::kDim == 3) {
      basis_.reset(new SlaterFunctions<Point>(field));
    }
  }

  void evaluate(const Point& q, int count, int lowest, int highest, View<Real> to) override {
    basis_->evaluate(q * length_, size_, lowest, highest, functions_.view().transposed());
    if (lowest == 0) combine<0, 1>(count, to);
    if (lowest <= 2 && highest >= 2) combine<2, 2>(count, to);
    if (highest == 3) combine<3, 3>(count, to);
  }

 private:
  using Numbering = Partials<Point::kDim>;

  template <int Lowest, int Highest>
  void combine(int count, View<Real> to) const {
    constexpr int kFirst = Numbering::start(Lowest),
                  kCount = Numbering::start(Highest + 1) - kFirst;
    double unit = 1;
    for (int order = 0; order < Highest; ++order) unit *= length_;
    for (int m = 0; m < count; ++m) {
      Real sums[kCount];
      for (Real& sum : sums) sum = 0;
      for (const auto& [index, value] : expansions_[m]) {
        for (int k = 0; k < kCount; ++k)
          sums[k] = fma(functions_(index, kFirst + k), value, sums[k]);
      }
      for (int k = 0; k < kCount; ++k)
        to(kFirst + k, m) = kFirst + k == 0 ? sums[k] : sums[k] * unit;
    }
  }

  std::vector<Expansion> expansions_;
  int size_;
  double length_;
  std::unique_ptr<OrbitalSet<Point>> basis_;
  Table<Real> functions_;  // [function][partial]
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
