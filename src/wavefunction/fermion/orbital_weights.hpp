#pragma once

#include <algorithm>
#include <vector>

#include "trial/pairing.hpp"
#include "wavefunction/fermion/whole_inverse.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// A determinant is linear in the orbitals of any one particle. This keeps the weights with which
/// they enter, over the determinant itself, while the particles move in turn.
template <class Real>
class OrbitalWeights {
 public:
  using Mask = typename Real::Mask;

  virtual ~OrbitalWeights() = default;

  /// How many of the orbitals particle i uses.
  virtual int orbitals_of(int i) const = 0;

  /// From values(particle, orbital). Returns the determinant.
  virtual Signed<Real> rebuild(View<Real> values) = 0;

  /// Valid between sweeps, and during a sweep for the particle whose turn it is.
  virtual const Real* of(int i) = 0;

  /// In the accepted lanes, particle i has the new `row` of orbitals, which has multiplied the
  /// determinant by 1/over_ratio.
  virtual void replace(int i, const Real* row, const Real& over_ratio, const Mask& accepted) = 0;
};

/// Of a Slater determinant for each spin. A boson, or a fermion that is alone with its spin, has
/// the lowest orbital to itself.
template <class Real>
class SlaterWeights final : public OrbitalWeights<Real> {
 public:
  explicit SlaterWeights(const System& system)
      : up_(system.up()),
        inverses_{SlaterInverse<Real>(system.is_fermionic() ? up_ : 1),
                  SlaterInverse<Real>(system.down())},
        alone_(system.particles) {}

  int orbitals_of(int i) const override { return inverses_[i >= up_].size(); }

  Signed<Real> rebuild(View<Real> values) override {
    Signed<Real> product{0, 1};
    for (int i = 0; i < std::ssize(alone_); i += orbitals_of(i)) {
      if (orbitals_of(i) > 1) {
        invert_rows(values.from(i, 0), inverses_[i >= up_], product);
      } else {
        multiply_into(product, values(i, 0));
        alone_[i] = reciprocal(values(i, 0));
      }
    }
    return product;
  }

  const Real* of(int i) override {
    return orbitals_of(i) > 1 ? inverses_[i >= up_].column(slot(i)) : &alone_[i];
  }

  void replace(int i, const Real* row, const Real& over_ratio,
               const typename Real::Mask& accepted) override {
    if (orbitals_of(i) > 1) {
      inverses_[i >= up_].replace({over_ratio, accepted, row, slot(i)});
    } else {
      alone_[i].assign_where(accepted, reciprocal(row[0]));
    }
  }

 private:
  int slot(int i) const { return i < up_ ? i : i - up_; }

  int up_;
  SlaterInverse<Real> inverses_[2];
  std::vector<Real> alone_;  // 1/φ
};

/// Of det G, with G_ij = φ(up i) · Λ φ(down j). An up particle changes a row, and a down one a
/// column. The spin with fewer particles is filled up with unit vectors for φ.
template <class Real>
class GeminalWeights final : public OrbitalWeights<Real> {
 public:
  GeminalWeights(const System& system, const Pairing& pairing)
      : matrix_(pairing.matrix),
        counts_{system.up(), system.down()},
        size_(orbital_count(system)),
        orbitals_(pairing.orbitals),
        paired_(2 * size_, orbitals_),
        g_(size_, size_),
        inverse_(size_, size_),
        inverter_(size_),
        weights_(orbitals_),
        changed_(size_) {}

  int orbitals_of(int /*i*/) const override { return orbitals_; }

  Signed<Real> rebuild(View<Real> values) override {
    const auto row_of = [&](int spin, int slot) -> const Real* {
      if (slot < counts_[spin]) return &values(spin * counts_[0] + slot, 0);
      std::ranges::fill(weights_, Real(0));
      weights_[slot] = 1;
      return weights_.data();
    };
    for (int k = 0; k < 2 * size_; ++k) pair(row_of(k / size_, k % size_), &paired_(k, 0));
    for (int i = 0; i < size_; ++i) against(1, row_of(0, i), &g_(i, 0));
    Signed<Real> product{0, 1};
    invert_rows(g_.view(), inverter_, product);
    for (int i = 0; i < size_; ++i) std::copy_n(inverter_.column(i), size_, &inverse_(i, 0));
    return product;
  }

  const Real* of(int i) override {
    const auto [spin, slot] = place_of(i);
    const View<Real> partners = paired_.view().from((1 - spin) * size_, 0);
    multiply(inverse_for(spin).from(slot, 0), partners, View<Real>{weights_.data(), 0, 1},
             {1, orbitals_, size_});
    return weights_.data();
  }

  /// Sherman and Morrison.
  void replace(int i, const Real* row, const Real& over_ratio,
               const typename Real::Mask& accepted) override {
    const auto [spin, slot] = place_of(i);
    const View<Real> inverse = inverse_for(spin);
    against(1 - spin, row, changed_.data());
    for (int j = 0; j < size_; ++j) inverse(slot, j) *= select(accepted, over_ratio, 1);
    for (int k = 0; k < size_; ++k) {
      if (k == slot) continue;
      Real overlap = 0;
      for (int j = 0; j < size_; ++j) overlap = fma(changed_[j], inverse(k, j), overlap);
      overlap = select(accepted, overlap, 0);
      for (int j = 0; j < size_; ++j)
        inverse(k, j) = fnma(overlap, inverse(slot, j), inverse(k, j));
    }
    pair(row, weights_.data());
    for (int a = 0; a < orbitals_; ++a)
      paired_(spin * size_ + slot, a).assign_where(accepted, weights_[a]);
  }

 private:
  std::array<int, 2> place_of(int i) const {
    return i < counts_[0] ? std::array{0, i} : std::array{1, i - counts_[0]};
  }

  /// With a row for each particle of this spin.
  View<Real> inverse_for(int spin) const {
    return spin == 0 ? inverse_.view() : inverse_.view().transposed();
  }

  /// Λ φ
  void pair(const Real* row, Real* to) const {
    std::fill_n(to, orbitals_, Real(0));
    for (const auto& [a, b, value] : matrix_) to[a] = fma(row[b], value, to[a]);
  }

  /// The elements of G between these orbitals and each particle of a spin.
  void against(int spin, const Real* row, Real* to) const {
    for (int j = 0; j < size_; ++j) {
      Real sum = 0;
      for (int a = 0; a < orbitals_; ++a) sum = fma(row[a], paired_(spin * size_ + j, a), sum);
      to[j] = sum;
    }
  }

  std::vector<PairAmplitude> matrix_;
  int counts_[2];
  int size_;
  int orbitals_;
  Table<Real> paired_;  // Λ φ: [spin · size + slot][orbital]
  Table<Real> g_;
  Table<Real> inverse_;  // the transpose of G⁻¹
  SlaterInverse<Real> inverter_;
  std::vector<Real> weights_;
  std::vector<Real> changed_;  // a new row or column of G
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
