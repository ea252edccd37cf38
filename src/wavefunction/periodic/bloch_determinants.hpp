#pragma once

#include "wavefunction/factor.hpp"
#include "wavefunction/fermion/whole_inverse.hpp"
#include "wavefunction/periodic/bloch_orbitals.hpp"
#include "wavefunction/periodic/particle_waves.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// An up and a down determinant of Bloch orbitals, for moves of one particle. Of complex ones the
/// moves see the modulus, and the Laplacian is the real part of ∇²Φ/Φ. A move that turns their
/// phase by more than a right angle counts as crossing a node.
template <class OrbitalPoint>
class BlochDeterminants final : public Factor<GroupPoint<OrbitalPoint::kDim>> {
 public:
  using Point = GroupPoint<OrbitalPoint::kDim>;
  using Real = typename Point::Real;
  using Mask = typename Point::Mask;

  /// `waves` has all that the orbitals take, and must outlive it.
  BlochDeterminants(const Model& model, const ParticleWaves<Point::kDim>& waves)
      : waves_(waves),
        orbitals_{Orbitals(box_of(model), 0, 1, waves.list),
                  Orbitals(box_of(model), 1, 1, waves.list)},
        up_(model.up()),
        inverse_{Inverse(model.up()), Inverse(model.down())},
        row_(model.particles),
        matrix_(std::max(model.up(), model.down()), std::max(model.up(), model.down())) {}

  void reset(const Positions<Point>& /*x*/) override {
    value_ = {0, 1};
    for (int spin = 0; spin < 2; ++spin) {
      const int n = inverse_[spin].size();
      for (int i = 0; i < n; ++i)
        orbitals_[spin].template contract<false>(&waves_.own(spin * up_ + i, 0), n, row_.data(),
                                                 &matrix_(i, 0));
      if constexpr (kIsComplex) {
        Complex product = 1;
        invert_rows(matrix_.view(), inverse_[spin], product);
        value_.log = fma(log(norm(product)), 0.5, value_.log);
      } else {
        invert_rows(matrix_.view(), inverse_[spin], value_);
      }
    }
  }

  void at_current(const Positions<Point>& /*x*/, int i, Site<Point>& site) override {
    const auto sums = contract<false>(&waves_.own(i, 0), i);
    for (int d = 0; d < kDim; ++d) site.gradient[d] += Orbitals::real_part(sums[1 + d]);
  }

  void at_proposal(const Positions<Point>& /*x*/, int i, const Point& /*y*/,
                   Site<Point>& site) override {
    const auto sums = contract<false>(waves_.proposed, i);
    over_ratio_ = reciprocal(sums[0]);
    for (int d = 0; d < kDim; ++d)
      site.gradient[d] += Orbitals::real_part(sums[1 + d] * over_ratio_);
    if constexpr (kIsComplex) {
      const Real size = root(norm(sums[0]));
      site.ratio *= select(sums[0].re < 0, -size, size);
    } else {
      site.ratio *= sums[0];
    }
  }

  void accept(const Positions<Point>& /*x*/, int i, const Mask& accepted) override {
    inverse_[i < up_ ? 0 : 1].replace({over_ratio_, accepted, row_.data(), slot(i)});
  }

  void add_derivatives(const Positions<Point>& x, Derivatives<Point>& total) override {
    for (int i = 0; i < std::ssize(x); ++i) {
      const auto sums = contract<true>(&waves_.own(i, 0), i);
      Point gradient;
      for (int d = 0; d < kDim; ++d) gradient[d] = Orbitals::real_part(sums[2 + d]);
      total.laplacian += Orbitals::real_part(sums[0]);
      total.add_gradient(i, gradient);
    }
  }

  void add_parameter_terms(const Positions<Point>& /*x*/, const Derivatives<Point>& /*total*/,
                           std::vector<ParameterTerms<Real>>& /*terms*/) override {}

  Real log_value(const Positions<Point>& x) override {
    reset(x);
    return value_.log;
  }

  Real sign() const override { return value_.sign; }

 private:
  using Orbitals = BlochOrbitals<OrbitalPoint>;
  using Number = typename Orbitals::Number;
  using Inverse = SlaterInverse<Number>;
  static constexpr int kDim = Point::kDim;
  static constexpr bool kIsComplex = Orbitals::kIsComplex;

  int slot(int i) const { return i < up_ ? i : i - up_; }

  template <bool Laplacian>
  DRIFTWALK_INLINE auto contract(const Complex* waves, int i) {
    const Inverse& inverse = inverse_[i < up_ ? 0 : 1];
    return orbitals_[i < up_ ? 0 : 1].template contract<Laplacian>(
        waves, inverse.size(), inverse.column(slot(i)), row_.data());
  }

  Number over_ratio_;  // of the last proposal, whose orbitals are in row_
  Signed<Real> value_;
  const ParticleWaves<kDim>& waves_;
  Orbitals orbitals_[2];
  int up_;
  Inverse inverse_[2];
  std::vector<Number> row_;
  Table<Number> matrix_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
