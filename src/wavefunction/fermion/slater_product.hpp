#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "driftwalk/system.hpp"
#include "wavefunction/fermion/slater_determinant.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// An up and a down Slater determinant of the same orbitals, unless spin down is given its own.
template <class Point>
class SlaterProduct final : public FermionPart<Point> {
 public:
  using Real = typename Point::Real;

  SlaterProduct(const System& system, std::unique_ptr<OrbitalSet<Point>> orbitals,
                std::unique_ptr<OrbitalSet<Point>> of_down = {})
      : orbitals_(std::move(orbitals)), of_down_(std::move(of_down)) {
    for (const int spin : {0, 1}) {
      const Block block = spin == 0 ? Block{0, system.up()} : Block{system.up(), system.down()};
      if (block.count <= (orbitals_->first_is_constant() ? 1 : 0)) continue;
      blocks_.push_back(block);
      determinants_.emplace_back(spin == 1 && of_down_ ? *of_down_ : *orbitals_, block.count);
    }
  }

  const std::vector<Block>& blocks() const override { return blocks_; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    Signed<Real> product{0, 1};
    for (std::size_t s = 0; s < blocks_.size(); ++s)
      determinants_[s].evaluate(q + blocks_[s].first, g + blocks_[s].first, product);
    return product;
  }

  void hessian(View<Real> to) override {
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      const int k = blocks_[s].first * kDim;
      determinants_[s].hessian(to.from(k, k));
    }
  }

  void differentiate(View<Real> metric, const Point* drift, Point* of_gradient,
                     std::vector<OwnTerm<Real>>& /*terms*/) override {
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      const int first = blocks_[s].first, k = first * kDim;
      determinants_[s].differentiate(metric.from(k, k), drift + first, of_gradient + first);
    }
  }

 private:
  static constexpr int kDim = Point::kDim;

  std::unique_ptr<OrbitalSet<Point>> orbitals_;
  std::unique_ptr<OrbitalSet<Point>> of_down_;
  std::vector<Block> blocks_;
  std::vector<SlaterDeterminant<Point>> determinants_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
