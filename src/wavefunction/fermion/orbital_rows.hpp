#pragma once

#include "wavefunction/orbitals/orbital_set.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// The orbitals at the particles of one spin, and what follows from them in any determinant F that
/// has a row for each particle. F is linear in particle j's orbitals: replacing them by φ gives
/// F φ · dual_j. Its derivatives by these particles follow from the matrices
///
///   P^μ_ij = ∂^μ φ(q_i) · dual_j,    for each partial derivative μ,
///
/// and from ∂ ln F/∂q_iα = P^α_ii and ∂P^μ_ij/∂q_kα = δ_ik P^(μ+α)_ij - P^μ_ik P^α_kj.
template <class Point>
class OrbitalRows {
 public:
  using Real = typename Point::Real;
  static constexpr int kDim = Point::kDim;

  /// Row i beyond the `particles` stands for no particle, and holds orbital i alone.
  OrbitalRows(OrbitalSet<Point>& set, int particles, int rows, int orbitals)
      : set_(set),
        count_(particles),
        n_(rows),
        width_(orbitals),
        partials_(Numbering::kCount * rows, orbitals),
        p_(Numbering::start(3) * rows, rows),
        pull_(kDim * rows, rows) {
    for (int i = particles; i < rows; ++i) partials_(i, i) = 1;
  }

  int particles() const { return count_; }
  const Point& position(int i) const { return q_[i]; }

  /// The partial that is the derivative of another along an axis. The first ones are 1 + axis.
  static int next(int partial, int axis) { return kPartials<kDim>.next[partial][axis]; }

  /// ∂^μ φ as [particle][orbital], and P^μ. The later partials follow in further rows.
  View<Real> partial(int mu) const { return partials_.view().from(mu * n_, 0); }
  View<Real> p(int mu) const { return p_.view().from(mu * n_, 0); }
  View<Real> dual() const { return dual_; }

  /// Evaluates the orbitals and their gradients.
  void place(const Point* q) {
    q_ = q;
    evaluate(0, 1);
  }

  void evaluate(int lowest_order, int highest_order) {
    for (int i = 0; i < count_; ++i)
      set_.evaluate(q_[i], width_, lowest_order, highest_order, {&partials_(i, 0), n_ * width_, 1});
  }

  /// `dual` is [particle][orbital], and must last until the next place().
  void gradient(View<Real> dual, Point* g) {
    dual_ = dual;
    for (int i = 0; i < count_; ++i) {
      for (int d = 0; d < kDim; ++d) g[i][d] = diagonal(1 + d, i);
    }
  }

  /// P^μ_ii
  DRIFTWALK_INLINE Real diagonal(int mu, int i) const {
    const Real* row = &partials_(mu * n_ + i, 0);
    Real sum = row[0] * dual_(i, 0);
    for (int m = 1; m < width_; ++m) sum = fma(row[m], dual_(i, m), sum);
    return sum;
  }

  /// P^μ for the partials of one order.
  void fill_p(int order) {
    const int first = Numbering::start(order), count = Numbering::start(order + 1) - first;
    multiply(partial(first), dual_.transposed(), p(first), {count * n_, n_, width_});
  }

  /// Of ln F, by these particles.
  void hessian(View<Real> to) {
    evaluate(2, 2);
    fill_p(1);
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < count_; ++j) {
        for (int a = 0; a < kDim; ++a) {
          for (int b = 0; b < kDim; ++b)
            to(i * kDim + a, j * kDim + b) = -(p(1 + a)(i, j) * p(1 + b)(j, i));
        }
      }
      for (int a = 0; a < kDim; ++a) {
        for (int b = 0; b <= a; ++b) {
          Real& element = to(i * kDim + a, i * kDim + b);
          to(i * kDim + b, i * kDim + a) = element = element + diagonal(next(1 + a, b), i);
        }
      }
    }
  }

  /// The derivative of -Σ metric_iα,jβ P^α_ij P^β_ji by P^α_ij, laid out as p(1).
  View<Real> pull(View<Real> metric) {
    for (int i = 0; i < count_; ++i) {
      for (int j = 0; j < count_; ++j) {
        for (int a = 0; a < kDim; ++a) {
          Real sum = 0;
          for (int b = 0; b < kDim; ++b)
            sum = fma(metric(i * kDim + a, j * kDim + b), p(1 + b)(j, i), sum);
          pull_(a * n_ + i, j) = -2 * sum;
        }
      }
    }
    return pull_.view();
  }

  /// Particle i's own part of the operator L, metric_iα,iβ ∂_α ∂_β + drift_iα ∂_α, applied to the
  /// partial μ in one column of `table`, which is partial(0) or p(0).
  DRIFTWALK_INLINE Real own_drift(View<Real> metric, const Point* drift, View<Real> table, int mu,
                                  int i, int column) const {
    Real sum = 0;
    for (int a = 0; a < kDim; ++a) {
      const int once = next(mu, a);
      sum = fma(drift[i][a], table(once * n_ + i, column), sum);
      for (int b = 0; b < kDim; ++b)
        sum = fma(metric(i * kDim + a, i * kDim + b), table(next(once, b) * n_ + i, column), sum);
    }
    return sum;
  }

 private:
  using Numbering = Partials<kDim>;

  OrbitalSet<Point>& set_;
  int count_;
  int n_;
  int width_;
  const Point* q_ = nullptr;
  View<Real> dual_{};
  Table<Real> partials_;
  Table<Real> p_;
  Table<Real> pull_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
