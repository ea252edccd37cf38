#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "orbitals/filling.hpp"
#include "trial/pairing.hpp"
#include "wavefunction/fermion/orbital_rows.hpp"
#include "wavefunction/fermion/whole_inverse.hpp"
#include "wavefunction/orbitals/orbital_changes.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Pairing: det G, with G_ij = Σ_ab φ_a(q_i) Λ_ab φ_b(q_j) for i up and j down.
/// Unpaired orbitals fill G up to a square. With Λ = 1 in the filled
/// orbitals and 0 above, it is the product of two Slater determinants.
///
/// Each spin alone sees a determinant of OrbitalRows. With B = (G⁻¹)ᵀ, the Hessian between the
/// spins is B_ij Q_iα,jβ, where Q = (∂Φ↑ - P↑ Φ↑) Λ ∂Φ↓ᵀ.
template <class Point>
class Geminal final : public FermionPart<Point> {
 public:
  using Real = typename Point::Real;

  /// `changes` is null unless the orbitals have coefficients.
  Geminal(const Model& model, Pairing pairing, std::unique_ptr<OrbitalSet<Point>> orbitals,
          std::unique_ptr<OrbitalChanges<Point>> changes)
      : orbitals_(std::move(orbitals)),
        changes_(std::move(changes)),
        pairing_(std::move(pairing)),
        blocks_{{0, model.particles}},
        up_(model.up()),
        n_(orbital_count(model)),
        width_(pairing_.orbitals),
        spins_{Spin(*orbitals_, model.up(), n_, width_),
               Spin(*orbitals_, model.down(), n_, width_)},
        inverse_(n_),
        g_(n_, n_),
        residual_(kDim * n_, width_),
        weighed_(kStack * n_, width_),
        q_(kDim * n_, kDim * n_),
        adjoint_(kStack * n_, kStack * n_),
        half_product_(n_, n_),
        scratch_(kDim * n_, n_) {}

  const std::vector<Block>& blocks() const override { return blocks_; }

  Signed<Real> evaluate(const Point* q, Point* g) override {
    for (int s = 0; s < 2; ++s) {
      Spin& spin = spins_[s];
      spin.rows.place(q + s * up_);
      weigh(spin.rows.partial(0), spin.weighted.view(), n_);
    }
    multiply(up().partial(0), spins_[1].weighted.view().transposed(), g_.view(), {n_, n_, width_});
    Signed<Real> value{0, 1};
    inverse_.invert(g_.view(), value);
    for (int s = 0; s < 2; ++s) {
      const View<Real> dual = spins_[s].dual.view();
      multiply(seen_from(s, b()), spins_[1 - s].weighted.view(), dual, {n_, width_, n_});
      spins_[s].rows.gradient(dual, g + s * up_);
    }
    return value;
  }

  void hessian(View<Real> to) override {
    const int size = kDim * n_, down_start = up_ * kDim;
    up().hessian(to);
    down().hessian(to.from(down_start, down_start));
    multiply(up().p(1), up().partial(0), residual_.view(), {size, width_, n_});
    for (int k = 0; k < size; ++k) {
      for (int a = 0; a < width_; ++a) residual_(k, a) = up().partial(1)(k, a) - residual_(k, a);
    }
    weigh(residual_.view(), weighed_.view(), size);
    multiply(weighed_.view(), down().partial(1).transposed(), q_.view(), {size, size, width_});
    for (int i = 0; i < up_; ++i) {
      for (int j = 0; j < down().particles(); ++j) {
        for (int c = 0; c < kDim; ++c) {
          for (int d = 0; d < kDim; ++d) {
            const int row = i * kDim + c, column = down_start + j * kDim + d;
            to(column, row) = to(row, column) = b()(i, j) * q_(c * n_ + i, d * n_ + j);
          }
        }
      }
    }
  }

  /// K = L ln det G depends on the orbitals through X↑ Λ X↓ᵀ, where X stacks φ, each ∂_α φ, and the
  /// particle's own L φ. The derivative of K by that matrix gives those by q, Λ and φ.
  void differentiate(View<Real> metric, const Point* drift, Point* of_gradient,
                     std::vector<OwnTerm<Real>>& terms) override {
    const View<Real> own[] = {metric, metric.from(up_ * kDim, up_ * kDim)};
    for (int s = 0; s < 2; ++s) stack(spins_[s], own[s], drift + s * up_);
    fill_adjoint(metric.from(0, up_ * kDim), up().pull(own[0]), down().pull(own[1]));
    for (int s = 0; s < 2; ++s) {
      multiply(seen_from(s, adjoint_.view()), spins_[1 - s].x.view(), spins_[s].by_x.view(),
               {kStack * n_, width_, kStack * n_});
      weigh(spins_[s].by_x.view(), weighed_.view(), kStack * n_);
      chain_to_positions(spins_[s].rows, own[s], drift + s * up_, of_gradient + s * up_);
      for (int i = 0; changes_ && i < spins_[s].rows.particles(); ++i) {
        changes_->add(spins_[s].rows.position(i), own[s].from(i * kDim, i * kDim),
                      drift[s * up_ + i], {&weighed_(i, 0), n_ * width_, 1});
      }
    }
    const View<Real> x = spins_[0].x.view(), by_x = spins_[0].by_x.view();
    for (const PairingTerm& term : pairing_.terms) {
      OwnTerm<Real> own_term{0, 0};
      for (const auto& [a, c, value] : term.matrix) {
        const View<Real> column = x.from(0, a).transposed();
        own_term.slope += value * contract(column, by_x.from(kLast * n_, c).transposed(), 1, n_);
        own_term.operated += value * contract(column, by_x.from(0, c).transposed(), 1, kStack * n_);
      }
      terms.push_back(own_term);
    }
    if (changes_) changes_->move_sums(terms);
  }

  void add_own_slopes(View<Real> metric, const Point* drift, Point* scratch,
                      std::vector<OwnTerm<Real>>& terms) override {
    if (changes_) return differentiate(metric, drift, scratch, terms);
    const View<Real> dual = weighed_.view();
    multiply(b(), down().partial(0), dual, {n_, width_, n_});
    for (const PairingTerm& term : pairing_.terms) {
      Real slope = 0;
      for (const auto& [a, c, value] : term.matrix)
        slope += value * contract(up().partial(0).from(0, a).transposed(),
                                  dual.from(0, c).transposed(), 1, n_);
      terms.push_back({slope, NAN});
    }
  }

 private:
  static constexpr int kDim = Point::kDim;
  static constexpr int kLast = kDim + 1;  // the place of L φ in the stack
  static constexpr int kStack = kDim + 2;
  using Rows = OrbitalRows<Point>;

  struct Spin {
    Spin(OrbitalSet<Point>& set, int particles, int n, int width)
        : rows(set, particles, n, width),
          weighted(n, width),
          dual(n, width),
          x(kStack * n, width),
          by_x(kStack * n, width) {}

    Rows rows;
    Table<Real> weighted;  // Φ Λ
    Table<Real> dual;
    Table<Real> x;
    Table<Real> by_x;  // ∂K/∂X, without its factor Λ
  };

  Rows& up() { return spins_[0].rows; }
  Rows& down() { return spins_[1].rows; }
  View<Real> b() const { return inverse_.transposed(); }

  /// An [up][down] matrix, with the rows of spin s.
  static View<Real> seen_from(int s, View<Real> matrix) {
    return s == 0 ? matrix : matrix.transposed();
  }

  /// to = from Λ
  void weigh(View<Real> from, View<Real> to, int rows) const {
    for (int r = 0; r < rows; ++r) {
      for (int a = 0; a < width_; ++a) to(r, a) = 0;
    }
    for (const auto& [a, c, value] : pairing_.matrix) {
      for (int r = 0; r < rows; ++r) to(r, a) = fma(from(r, c), value, to(r, a));
    }
  }

  void stack(Spin& spin, View<Real> metric, const Point* drift) {
    const View<Real> partials = spin.rows.partial(0);
    spin.rows.evaluate(3, 3);
    for (int a = 0; a < width_; ++a) {
      for (int k = 0; k < kLast * n_; ++k) spin.x(k, a) = partials(k, a);
      for (int i = 0; i < spin.rows.particles(); ++i)
        spin.x(kLast * n_ + i, a) = spin.rows.own_drift(metric, drift, partials, 0, i, a);
    }
  }

  /// to -= a b, for a product with n columns.
  void subtract(View<Real> a, View<Real> right, View<Real> to, int rows, int depth) {
    multiply(a, right, scratch_.view(), {rows, n_, depth});
    for (int r = 0; r < rows; ++r) {
      for (int c = 0; c < n_; ++c) to(r, c) -= scratch_(r, c);
    }
  }

  /// `between` is the metric's [up][down] block. With E = 2 between B, element by element,
  ///   K = Σ B (Lφ↑ Λ φ↓ + φ↑ Λ Lφ↓) + Σ E Q - each spin's Σ metric P P.
  void fill_adjoint(View<Real> between, View<Real> up_pull, View<Real> down_pull) {
    const int size = kDim * n_;
    const View<Real> all = adjoint_.view(), e = all.from(n_, n_);
    const View<Real> by_up_slope = all.from(n_, 0), by_down_slope = all.from(0, n_).transposed();
    const View<Real> minus_by_b = g_.view();
    for (int i = 0; i < n_; ++i) {
      for (int j = 0; j < n_; ++j) {
        all(kLast * n_ + i, j) = all(i, kLast * n_ + j) = b()(i, j);
        all(i, j) = 0;
        Real sum = 0;
        for (int k = 0; i < up_ && j < down().particles() && k < kDim * kDim; ++k) {
          const int c = k / kDim, d = k % kDim;
          const Real twice = 2 * between(i * kDim + c, j * kDim + d);
          e(c * n_ + i, d * n_ + j) = twice * b()(i, j);
          sum = fma(twice, q_(c * n_ + i, d * n_ + j), sum);
        }
        minus_by_b(i, j) = -sum;
      }
    }
    for (int s = 0; s < 2; ++s) {
      subtract(spins_[s].x.view().from(kLast * n_, 0), spins_[1 - s].weighted.view().transposed(),
               seen_from(s, minus_by_b), n_, width_);
    }
    multiply(up_pull, b(), by_up_slope, {size, n_, n_});
    subtract(e, down().p(1), by_up_slope, size, size);
    multiply(down_pull, b().transposed(), by_down_slope, {size, n_, n_});

    multiply(b(), minus_by_b.transposed(), half_product_.view(), {n_, n_, n_});
    multiply(half_product_.view(), b(), all, {n_, n_, n_});
    subtract(up().p(1).transposed(), by_up_slope, all, n_, size);
    subtract(by_down_slope.transposed(), down().p(1), all, n_, size);
    subtract(e.transposed(), up().p(1), by_down_slope, size, size);  // not before the line above
  }

  /// `weighed_` holds ∂K/∂X.
  void chain_to_positions(const Rows& rows, View<Real> metric, const Point* drift, Point* to) {
    for (int i = 0; i < rows.particles(); ++i) {
      for (int c = 0; c < kDim; ++c) {
        Real total = 0;
        for (int a = 0; a < width_; ++a) {
          Real sum = weighed_(kLast * n_ + i, a) *
                     rows.own_drift(metric, drift, rows.partial(0), 1 + c, i, a);
          for (int mu = 0; mu < kLast; ++mu)
            sum = fma(weighed_(mu * n_ + i, a), rows.partial(Rows::next(mu, c))(i, a), sum);
          total += sum;
        }
        to[i][c] = total;
      }
    }
  }

  std::unique_ptr<OrbitalSet<Point>> orbitals_;
  std::unique_ptr<OrbitalChanges<Point>> changes_;
  Pairing pairing_;
  std::vector<Block> blocks_;
  int up_;
  int n_;      // the size of G
  int width_;  // orbitals
  Spin spins_[2];
  WholeInverse<Real> inverse_;
  Table<Real> g_;  // G; once inverted, scratch
  Table<Real> residual_;
  Table<Real> weighed_;  // scratch for weigh()
  Table<Real> q_;        // [α · n + i][β · n + j]
  Table<Real> adjoint_;  // ∂K/∂(X↑ Λ X↓ᵀ)
  Table<Real> half_product_;
  Table<Real> scratch_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
