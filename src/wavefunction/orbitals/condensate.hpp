#pragma once

#include <cmath>
#include <vector>

#include "wavefunction/orbitals/orbital_changes.hpp"
#include "wavefunction/whole_part.hpp"

HWY_BEFORE_NAMESPACE();
namespace driftwalk::DRIFTWALK_ISA {

/// Π_i φ(x_i): bosons, or one fermion of each spin, all in the mean field's lowest orbital.
template <class Point>
class Condensate final : public WholePart<Point> {
 public:
  using Real = typename Point::Real;

  Condensate(const Model& model, const TrialFunction& trial)
      : orbital_(model.mean_field(), orbital_expansions(model, trial, 1), 1),
        changes_(model, trial, 1),
        sites_(model.particles),
        identity_(kDim, kDim) {
    for (int d = 0; d < kDim; ++d) identity_(d, d) = 1;
  }

  Signed<Real> evaluate(const Positions<Point>& x, std::vector<Point>& gradient) override {
    Signed<Real> product{0, 1};
    for (std::size_t i = 0; i < x.size(); ++i) {
      Real partials[Partials<kDim>::start(3)];
      orbital_.evaluate(x[i], 1, 0, 2, {partials, 1, 1});
      Own& site = sites_[i] = {x[i], Point::zero(), reciprocal(partials[0]), 0};
      for (int d = 0; d < kDim; ++d) {
        site.gradient[d] = partials[1 + d] * site.inverse;
        site.laplacian =
            fma(partials[kPartials<kDim>.next[1 + d][d]], site.inverse, site.laplacian);
      }
      gradient[i] += site.gradient;
      product = {product.log + log(abs(partials[0])),
                 select(partials[0] < 0, -product.sign, product.sign)};
    }
    return product;
  }

  Real laplacian() override {
    Real sum = 0;
    for (const Own& site : sites_) sum += site.laplacian - square(site.gradient);
    return sum;
  }

  /// L ln φ = Lφ/φ - |∇φ|²/φ²
  void add_parameter_terms(const std::vector<Point>& gradient,
                           std::vector<ParameterTerms<Real>>& to) override {
    for (std::size_t i = 0; i < sites_.size(); ++i) {
      const Own& site = sites_[i];
      Real adjoint[kDim + 2];
      adjoint[0] =
          site.inverse * fma(dot(site.gradient - gradient[i], site.gradient), 2, -site.laplacian);
      for (int d = 0; d < kDim; ++d) adjoint[1 + d] = -2 * site.gradient[d] * site.inverse;
      adjoint[kDim + 1] = site.inverse;
      changes_.add(site.x, identity_.view(), gradient[i] * 2, {adjoint, 1, 1});
    }
    own_terms_.clear();
    changes_.move_sums(own_terms_);
    for (const auto& [slope, operated] : own_terms_) to.push_back({slope, NAN, operated * -0.5});
  }

 private:
  static constexpr int kDim = Point::kDim;

  struct Own {
    Point x;
    Point gradient;  // ∇φ/φ
    Real inverse;    // 1/φ
    Real laplacian;  // ∇²φ/φ
  };

  ExpandedOrbitals<Point> orbital_;
  OrbitalChanges<Point> changes_;
  std::vector<Own> sites_;
  Table<Real> identity_;
  std::vector<OwnTerm<Real>> own_terms_;
};

}  // namespace driftwalk::DRIFTWALK_ISA
HWY_AFTER_NAMESPACE();
