#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "model/filling.hpp"
#include "wavefunction/fermion/orbital_rows.hpp"
#include "wavefunction/fermion/whole_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// An up and a down Slater determinant of the same orbitals.
template <class Point>
class SlaterProduct final : public FermionPart<Point> {
 public:
  using Real = typename Point::Real;

  SlaterProduct(const System& system, std::unique_ptr<OrbitalSet<Point>> orbitals)
      : orbitals_(std::move(orbitals)), z_(orbital_count(system), orbital_count(system)) {
    for (const Block block : {Block{0, system.up()}, Block{system.up(), system.down()}}) {
      if (block.count <= (orbitals_->first_is_constant() ? 1 : 0)) continue;
      blocks_.push_back(block);
      rows_.emplace_back(*orbitals_, block.count, block.count, block.count);
      inverses_.emplace_back(block.count);
    }
  }

  const std::vector<Block>& blocks() const override { return blocks_; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    Signed<Real> product{0, 1};
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      rows_[s].place(q + blocks_[s].first);
      inverses_[s].invert(rows_[s].partial(0), product);
      rows_[s].gradient(inverses_[s].transposed(), g + blocks_[s].first);
    }
    return product;
  }

  void hessian(View<Real> to) override {
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      const int k = blocks_[s].first * kDim;
      rows_[s].hessian(to.from(k, k));
    }
  }

  void differentiate(View<Real> metric, const Point* drift, Point* of_gradient,
                     std::vector<OwnTerm<Real>>& /*terms*/) override {
    for (std::size_t s = 0; s < blocks_.size(); ++s) {
      const int first = blocks_[s].first, k = first * kDim;
      differentiate(rows_[s], metric.from(k, k), drift + first, of_gradient + first);
    }
  }

 private:
  static constexpr int kDim = Point::kDim;
  using Rows = OrbitalRows<Point>;

  /// The gradient, at fixed metric and drift, of
  ///   L ln det = Σ_i (L_i P)_ii - Σ metric_iα,jβ P^α_ij P^β_ji.
  void differentiate(Rows& rows, View<Real> metric, const Point* drift, Point* to) {
    const int n = rows.particles();
    rows.evaluate(3, 3);
    rows.fill_p(2);
    const View<Real> pull = rows.pull(metric);
    multiply(rows.p(1).transposed(), pull, z_.view(), {n, n, kDim * n});
    for (int k = 0; k < n; ++k) {
      Point sum = Point::zero();
      for (int j = 0; j < n; ++j) {
        const Real z = z_(k, j) + rows.own_drift(metric, drift, rows.p(0), 0, j, k);
        for (int c = 0; c < kDim; ++c) {
          sum[c] = fnma(z, rows.p(1 + c)(k, j), sum[c]);
          sum[c] = fma(rows.own_drift(metric, drift, rows.partial(0), 1 + c, k, j),
                       rows.dual()(k, j), sum[c]);
          for (int a = 0; a < kDim; ++a)
            sum[c] = fma(pull(a * n + k, j), rows.p(Rows::next(1 + a, c))(k, j), sum[c]);
        }
      }
      to[k] = sum;
    }
  }

  std::unique_ptr<OrbitalSet<Point>> orbitals_;
  std::vector<Block> blocks_;
  std::vector<Rows> rows_;
  std::vector<WholeInverse<Real>> inverses_;
  Table<Real> z_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
